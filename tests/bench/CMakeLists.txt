# Benchmarks are not tests: nothing fails on a time. docs/performance.md says how to run them.
enable_language(C)
set(CMAKE_C_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

function(lockcheck_benchmark name source)
  add_executable(${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(${name} PRIVATE lockcheck::checker fmt::fmt)
  target_include_directories(${name} PRIVATE ..)
  lockcheck_own_target(${name})
endfunction()

foreach(name peers reach programs mpi)
  lockcheck_benchmark(bench-${name} ${name}.cpp)
  target_link_libraries(bench-${name} PRIVATE nlohmann_json::nlohmann_json)
  target_compile_definitions(bench-${name} PRIVATE LOCKCHECK_PROGRAM="$<TARGET_FILE:lockcheck>"
                                                   LOCKCHECK_ROOT="${PROJECT_SOURCE_DIR}")
  add_dependencies(bench-${name} lockcheck)
endforeach()
if(LOCKCHECK_MPI)
  add_dependencies(bench-mpi lockcheck-mpi)
endif()
lockcheck_benchmark(bench-native native.cpp)
target_sources(bench-native PRIVATE concurrency_kit.c)
lockcheck_benchmark(bench-components components.cpp)
