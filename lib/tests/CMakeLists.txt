# SPDX-License-Identifier: GPL-3.0-or-later
find_package(Boost REQUIRED COMPONENTS unit_test_framework)

# test_NAME.cc holds the suite NAME.
file(GLOB suites CONFIGURE_DEPENDS */test_*.cc)
add_executable(core-tests main.cc wifi/ht_forger.c ${suites})
target_link_libraries(core-tests PRIVATE ofdmlab-objects Boost::unit_test_framework)
target_include_directories(core-tests PRIVATE .)
target_compile_options(core-tests PRIVATE -O0)
set_target_properties(core-tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 8)
set_source_files_properties(main.cc wifi/ht_forger.c PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

foreach(file IN LISTS suites)
    string(REGEX REPLACE ".*/test_(.*)\\.cc" "\\1" suite ${file})
    add_test(NAME ${suite} COMMAND core-tests --run_test=${suite})
endforeach()

# `./quickstart test quick` leaves out the suites that take over four seconds.
set_tests_properties(adaptation harq_link ht sim wifi PROPERTIES LABELS slow)
