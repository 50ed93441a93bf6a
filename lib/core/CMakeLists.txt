# SPDX-License-Identifier: GPL-3.0-or-later
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(OFL_FFTW REQUIRED IMPORTED_TARGET fftw3f)
pkg_check_modules(OFL_VOLK REQUIRED IMPORTED_TARGET volk)
find_path(OFL_GLPK_INCLUDE_DIR glpk.h REQUIRED)
find_library(OFL_GLPK_LIBRARY glpk REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS */*.c)

# The tests link these objects, and so reach the kernels that the library hides.
add_library(ofdmlab-objects OBJECT ${sources})
target_include_directories(ofdmlab-objects PUBLIC ${PROJECT_SOURCE_DIR}/include .)
target_include_directories(ofdmlab-objects SYSTEM PRIVATE ${OFL_GLPK_INCLUDE_DIR})
set_property(SOURCE base/version.c PROPERTY COMPILE_DEFINITIONS OFL_VERSION="${PROJECT_VERSION}")
# No contraction, so that portable code rounds alike at every SIMD level. NaN keeps its meaning.
target_compile_options(ofdmlab-objects PRIVATE
    -Wpedantic -Wshadow -Wvla -Wmissing-prototypes -ffp-contract=off -fno-math-errno
    -fno-trapping-math $<$<C_COMPILER_ID:GNU>:-fcx-limited-range>)
# The portable kernels rely on the vectoriser, which the -O2 of distributions all but turns off.
if(NOT OFDMLAB_SANITIZE)
    target_compile_options(ofdmlab-objects PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O3>)
endif()
target_link_libraries(ofdmlab-objects PUBLIC
    PkgConfig::OFL_FFTW PkgConfig::OFL_VOLK ${OFL_GLPK_LIBRARY} ZLIB::ZLIB Threads::Threads m)

add_library(ofdmlab SHARED)
target_link_libraries(ofdmlab PRIVATE ofdmlab-objects)
target_include_directories(ofdmlab PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
set_target_properties(ofdmlab PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

install(TARGETS ofdmlab)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ofdmlab TYPE INCLUDE PATTERN internal EXCLUDE)
