# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(gr-ofdmlab VERSION 0.2.0 LANGUAGES C CXX)

option(OFDMLAB_GNURADIO "Build the blocks and Python; OFF builds the C core alone" ON)
option(OFDMLAB_TESTS "Build the tests of the C core" OFF)
option(OFDMLAB_WERROR "Treat warnings as errors" OFF)
set(OFDMLAB_SANITIZE "" CACHE STRING "Sanitizers for the core, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)

include(GNUInstallDirs)
set(CMAKE_INSTALL_RPATH ${CMAKE_INSTALL_FULL_LIBDIR})

add_compile_options(-Wall -Wextra $<$<BOOL:${OFDMLAB_WERROR}>:-Werror>)
if(OFDMLAB_SANITIZE)
    add_compile_options(-fsanitize=${OFDMLAB_SANITIZE} -fno-sanitize-recover=all -g)
    add_link_options(-fsanitize=${OFDMLAB_SANITIZE})
endif()

add_subdirectory(lib/core)
include(Exports)

if(OFDMLAB_TESTS)
    enable_testing()
    add_subdirectory(lib/tests)
endif()

if(OFDMLAB_GNURADIO)
    include(GnuradioToolchain)
    add_subdirectory(lib/blocks)
    add_subdirectory(python/ofdmlab)
    add_subdirectory(apps)
    install(DIRECTORY grc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks
        PATTERN "*.py" EXCLUDE)
    install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/ofdmlab
            PATTERN "*.py" EXCLUDE)
    install(DIRECTORY docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR}
            FILES_MATCHING PATTERN "*.md" PATTERN "*.png" PATTERN reference EXCLUDE)
endif()
