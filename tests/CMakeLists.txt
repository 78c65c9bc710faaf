find_package(doctest REQUIRED)
find_package(Boost REQUIRED)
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
set_source_files_properties(random/naive_explorer.cpp random/naive_threads.cpp random/naive_doorway.cpp random/scripted.cpp
                            PROPERTIES COMPILE_OPTIONS -O1)
add_dependencies(lockcheck_tests lockcheck)
lockcheck_own_target(lockcheck_tests)

foreach(suite specs protocols native checker random weak-memory abstractions reductions ranks cli orders plain-gcc plain-clang real-gcc real-clang docs browser
              read-back-gcc read-back-clang key-verdicts key-litmus key-litmus-main key-field-gcc key-field-clang)
  add_test(NAME ${suite} COMMAND lockcheck_tests "--test-suite=${suite}")
  set_tests_properties(${suite} PROPERTIES FAIL_REGULAR_EXPRESSION "test cases: +0 "
                       ENVIRONMENT "XDG_CACHE_HOME=${CMAKE_CURRENT_BINARY_DIR}/cache")
endforeach()
if(LOCKCHECK_MPI)
  add_dependencies(lockcheck_tests lockcheck-mpi)
  add_test(NAME mpi COMMAND lockcheck_tests --test-suite=mpi)
  set_tests_properties(mpi PROPERTIES LABELS long FAIL_REGULAR_EXPRESSION "test cases: +0 "
                       ENVIRONMENT "XDG_CACHE_HOME=${CMAKE_CURRENT_BINARY_DIR}/cache")
endif()
# Real threads need real cores.
set_tests_properties(native docs PROPERTIES RUN_SERIAL ON)

add_test(NAME packaging COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/packaging/run" "${PROJECT_SOURCE_DIR}")
# `./run test` leaves these out, and CI runs them afterwards.
set_tests_properties(packaging plain-clang real-clang read-back-gcc read-back-clang key-field-gcc key-field-clang
                     key-litmus-main abstractions orders PROPERTIES LABELS long)
# The longest start first, so that no core is idle at the end.
set_tests_properties(plain-gcc plain-clang packaging cli abstractions PROPERTIES COST 1000)

add_subdirectory(bench)

# Only the code that runs on several workers is instrumented. It takes the place of the library's own.
set(concurrent search/paths search/partition search/search search/state_set liveness/component_search cluster/elimination
    cluster/longest_paths cluster/spread_graph decide/liveness decide/cycles liveness/stall_filter
    liveness/arc_table liveness/watched_graph layers/foregone_loads machine/machine memory/rc11/rc11 memory/rc11/forgetting
    memory/rc11/early_knowledge memory/rc11/frame memory/rc11/rules
    memory/rc11/images memory/rc11/sets memory/rc11/spent_tokens memory/sc/sequential layers/quotient layers/symmetry
    ../support/budget ../support/workers)
list(TRANSFORM concurrent REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/checker/engine/\\1.cpp")
add_executable(race-check EXCLUDE_FROM_ALL race_check.cpp ${concurrent})
target_link_libraries(race-check PRIVATE lockcheck::checker fmt::fmt)
target_include_directories(race-check PRIVATE .)
target_compile_options(race-check PRIVATE -O1 -g1 -fsanitize=thread)
# The library has each folder as one object, so it brings its own copies along. The linker keeps the first.
target_link_options(race-check PRIVATE -fsanitize=thread LINKER:--allow-multiple-definition)
