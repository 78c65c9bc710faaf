find_package(doctest REQUIRED)
find_package(Boost REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

set(LOCKCHECK_SHARED "${PROJECT_SOURCE_DIR}/../shared" CACHE PATH "The answer keys; tests that need them skip without")

file(GLOB sources CONFIGURE_DEPENDS support/*.cpp random/*.cpp specs/*.cpp protocols/*.cpp native/*.cpp checker/*.cpp
     cli/*.cpp docs/*.cpp)
add_executable(lockcheck_tests ${sources})
target_link_libraries(lockcheck_tests PRIVATE lockcheck_tool doctest::doctest)
target_include_directories(lockcheck_tests PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
target_compile_definitions(lockcheck_tests PRIVATE LOCKCHECK_PROGRAM="$<TARGET_FILE:lockcheck>"
                           LOCKCHECK_ROOT="${PROJECT_SOURCE_DIR}" LOCKCHECK_SHARED="${LOCKCHECK_SHARED}")
# The tests spend their time in the library, so optimising them only slows the build.
target_compile_options(lockcheck_tests PRIVATE -O0)
set_source_files_properties(random/naive_explorer.cpp random/naive_threads.cpp random/naive_doorway.cpp PROPERTIES COMPILE_OPTIONS -O1)
add_dependencies(lockcheck_tests lockcheck)
lockcheck_own_target(lockcheck_tests)

foreach(suite specs protocols native checker random weak-memory cli plain-gcc plain-clang real-gcc real-clang docs browser
              shared-verdicts shared-litmus shared-field-gcc shared-field-clang)
  add_test(NAME ${suite} COMMAND lockcheck_tests "--test-suite=${suite}")
  set_tests_properties(${suite} PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED: " FAIL_REGULAR_EXPRESSION "test cases: +0 ")
endforeach()
# Real threads need real cores.
set_tests_properties(native docs PROPERTIES RUN_SERIAL ON)

add_test(NAME packaging COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/packaging/run" "${PROJECT_SOURCE_DIR}")
set_tests_properties(packaging PROPERTIES RUN_SERIAL ON)

add_subdirectory(bench)

# Only the code that runs on several workers is instrumented. It takes the place of the library's own.
set(concurrent search/paths.cpp search/search.cpp search/state_set.cpp decide/liveness.cpp decide/survey.cpp
    decide/stall_filter.cpp decide/watched_graph.cpp memory/machine.cpp memory/rc11.cpp memory/rc11_foresight.cpp
    memory/rc11_frame.cpp memory/rc11_rules.cpp memory/sequential.cpp reduce/folded_machine.cpp reduce/symmetry.cpp
    support/budget.cpp support/workers.cpp)
list(TRANSFORM concurrent PREPEND "${PROJECT_SOURCE_DIR}/checker/")
add_executable(race-check EXCLUDE_FROM_ALL race_check.cpp ${concurrent})
target_link_libraries(race-check PRIVATE lockcheck::checker fmt::fmt)
target_compile_options(race-check PRIVATE -O1 -g1 -fsanitize=thread)
target_link_options(race-check PRIVATE -fsanitize=thread)
