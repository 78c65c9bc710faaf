# lockcheck_add_test(NAME name HEADER lock.hpp [ARGS ...])   runs `lockcheck check`
# lockcheck_add_test(NAME name CLAIMS claims.toml [ARGS ...]) runs `lockcheck verify`
#
# Paths are relative to the current source folder. ARGS go on the command line as they are.
function(lockcheck_add_test)
  cmake_parse_arguments(PARSE_ARGV 0 test "" "NAME;HEADER;CLAIMS" "ARGS")
  if(DEFINED test_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "lockcheck_add_test: unknown arguments: ${test_UNPARSED_ARGUMENTS}")
  endif()
  if(DEFINED test_NAME AND DEFINED test_HEADER AND NOT DEFINED test_CLAIMS)
    set(command check)
    set(file "${test_HEADER}")
  elseif(DEFINED test_NAME AND DEFINED test_CLAIMS AND NOT DEFINED test_HEADER)
    set(command verify)
    set(file "${test_CLAIMS}")
  else()
    message(FATAL_ERROR "lockcheck_add_test needs NAME, and either HEADER or CLAIMS")
  endif()
  cmake_path(ABSOLUTE_PATH file)
  add_test(NAME "${test_NAME}" COMMAND lockcheck::lockcheck ${command} "${file}" ${test_ARGS}
           WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
  set_tests_properties("${test_NAME}" PROPERTIES LABELS lockcheck ENVIRONMENT "LOCKCHECK_CXX=${CMAKE_CXX_COMPILER}")
endfunction()
