cmake_minimum_required(VERSION 3.25)
project(example LANGUAGES CXX)
enable_testing()

if(DEFINED LOCKCHECK_URL)
  include(FetchContent)
  FetchContent_Declare(lockcheck GIT_REPOSITORY "${LOCKCHECK_URL}" GIT_TAG main)
  FetchContent_MakeAvailable(lockcheck)
else()
  find_package(lockcheck REQUIRED)
endif()

lockcheck_add_test(NAME protocol HEADER my_lock.hpp ARGS -n 2,3)
lockcheck_add_test(NAME claims CLAIMS claims.toml)
lockcheck_add_test(NAME program PROGRAM handover.cpp)
lockcheck_add_test(NAME ordinary HEADER spinlock.hpp ARGS --property mutual-exclusion)

add_library(gate gate/gate.cpp)
target_include_directories(gate PUBLIC gate/include)
target_compile_definitions(gate PRIVATE GATE_ORDER=std::memory_order_release)
lockcheck_add_test(NAME library HEADER gate/include/gate.hpp TARGET gate ARGS --property data-race-freedom)

add_executable(unit unit.cpp)
target_link_libraries(unit PRIVATE lockcheck::checker)
add_test(NAME unit COMMAND unit)

add_executable(app app.cpp)
target_link_libraries(app PRIVATE lockcheck::native)
add_test(NAME app COMMAND app)
