find_package(doctest REQUIRED)
find_package(Boost CONFIG REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS support/*.cpp random/*.cpp specs/*.cpp protocols/*.cpp native/*.cpp checker/*.cpp
     cli/*.cpp docs/*.cpp)
add_executable(lockcheck_tests ${sources})
target_link_libraries(lockcheck_tests PRIVATE lockcheck_tool doctest::doctest)
target_include_directories(lockcheck_tests PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
target_compile_definitions(lockcheck_tests PRIVATE LOCKCHECK_PROGRAM="$<TARGET_FILE:lockcheck>"
                           LOCKCHECK_ROOT="${PROJECT_SOURCE_DIR}")
# The tests spend their time in the library, so optimising them only slows the build. Some below are hot themselves.
target_compile_options(lockcheck_tests PRIVATE -O0)
# Some compile files, and look for the headers beside themselves as the command does.
file(CREATE_LINK "${LOCKCHECK_INCLUDE}" "${CMAKE_CURRENT_BINARY_DIR}/include" SYMBOLIC)
set_source_files_properties(random/naive_explorer.cpp random/naive_threads.cpp random/naive_doorway.cpp
                            random/naive_buffers.cpp random/naive_views.cpp random/scripted.cpp
                            random/forking.cpp PROPERTIES COMPILE_OPTIONS -O1)
add_dependencies(lockcheck_tests lockcheck)
lockcheck_own_target(lockcheck_tests)

# For `./run test-toolchains`.
add_executable(test-toolchains EXCLUDE_FROM_ALL toolchains/main.cpp support/examples.cpp support/depth.cpp)
target_link_libraries(test-toolchains PRIVATE lockcheck_tool doctest::doctest)
target_include_directories(test-toolchains PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
target_compile_definitions(test-toolchains PRIVATE LOCKCHECK_PROGRAM="$<TARGET_FILE:lockcheck>"
                           LOCKCHECK_ROOT="${PROJECT_SOURCE_DIR}")
target_compile_options(test-toolchains PRIVATE -O0)
add_dependencies(test-toolchains lockcheck)

# A test fails if its filter, or its share at this depth, leaves it nothing to assert.
function(lockcheck_suite name)
  add_test(NAME ${name} COMMAND lockcheck_tests ${ARGN})
  set_tests_properties(${name} PROPERTIES FAIL_REGULAR_EXPRESSION "assertions: +0 "
                       ENVIRONMENT "XDG_CACHE_HOME=${CMAKE_CURRENT_BINARY_DIR}/cache")
endfunction()

# The label `long` is on the costly ones. support/depth.hpp says how much of them runs.
set(short specs native checker docs browser key-verdicts key-litmus)
set(long protocols random weak-memory abstractions reductions partial-order layers library ranks cli orders plain real read-back
         toolchains uses key-field key-litmus-main)
if(LOCKCHECK_MPI)
  add_dependencies(lockcheck_tests lockcheck-mpi)
  list(APPEND long mpi)
endif()
find_library(LOCKCHECK_ZYDIS Zydis)
if(LOCKCHECK_ZYDIS)
  target_sources(lockcheck_tests PRIVATE decoder/decoder_test.cpp)
  target_link_libraries(lockcheck_tests PRIVATE ${LOCKCHECK_ZYDIS})
  list(APPEND long decoder)
else()
  message(STATUS "Zydis is not installed, so the suite `decoder` is left out")
endif()
foreach(suite IN LISTS short long)
  lockcheck_suite(${suite} --test-suite=${suite})
endforeach()

file(GLOB entries CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/plain" plain/*)
foreach(entry top ${entries})
  if(entry STREQUAL "top" OR IS_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}/plain/${entry}")
    lockcheck_suite(plain-${entry} --test-suite=examples --subcase=${entry})
    list(APPEND long plain-${entry})
  endif()
endforeach()

string(JOIN "," known ${short} ${long} examples mpi)
add_test(NAME no-suite-is-left-out COMMAND lockcheck_tests --count --no-skip "--test-suite-exclude=${known}")
set_tests_properties(no-suite-is-left-out PROPERTIES PASS_REGULAR_EXPRESSION "filters: 0\n")

add_test(NAME packaging
         COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/packaging/run" "${PROJECT_SOURCE_DIR}" "${PROJECT_BINARY_DIR}")
set_tests_properties(${long} packaging PROPERTIES LABELS long)
# Real threads need real cores.
set_tests_properties(native docs PROPERTIES RUN_SERIAL ON)
# The longest start first, so that no core is idle at the end.
set_tests_properties(plain-top plain-programs plain-bounds cli PROPERTIES COST 1000)
set_tests_properties(abstractions read-back key-field key-litmus-main real packaging PROPERTIES COST 500)

add_subdirectory(bench)

# Only the code that runs on several workers is instrumented. It takes the place of the library's own.
set(concurrent search/paths search/partition search/search search/state_set liveness/component_search cluster/elimination
    cluster/longest_paths cluster/spread_graph decide/liveness decide/cycles liveness/stall_filter
    liveness/arc_table liveness/watched_graph layers/foregone_loads machine/machine memory/rc11/rc11 memory/rc11/forgetting
    memory/rc11/early_knowledge memory/rc11/frame memory/rc11/rules
    memory/rc11/images memory/rc11/sets memory/rc11/spent_tokens memory/rc11/audience layers/stubborn_sets
    layers/footprints layers/look_ahead layers/fused_joins memory/sc/sequential layers/quotient layers/symmetry
    ../support/budget ../support/workers)
list(TRANSFORM concurrent REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/checker/engine/\\1.cpp")
add_executable(race-check EXCLUDE_FROM_ALL race_check.cpp ${concurrent})
target_link_libraries(race-check PRIVATE lockcheck::checker fmt::fmt)
target_include_directories(race-check PRIVATE .)
target_compile_options(race-check PRIVATE -O1 -g1 -fsanitize=thread)
# The library has each folder as one object, so it brings its own copies along. The linker keeps the first.
target_link_options(race-check PRIVATE -fsanitize=thread LINKER:--allow-multiple-definition)
