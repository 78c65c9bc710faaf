include(../cmake/Dependencies.cmake)
cmake_path(NORMAL_PATH LOCKCHECK_CLANG_LIBRARY OUTPUT_VARIABLE libclang)

# See front/classes/heap_hooks.hpp.
set(wrap_heap -Wl malloc calloc aligned_alloc free _Znwm _Znam _ZnwmSt11align_val_t _ZnamSt11align_val_t _ZdlPv _ZdaPv
              _ZdlPvm _ZdaPvm _ZdlPvSt11align_val_t _ZdlPvmSt11align_val_t _exit _Exit quick_exit)
list(JOIN wrap_heap ",--wrap=" wrap_heap)

# What <lockcheck/checker/testing.hpp> needs: from a protocol class to a verdict and its text.
file(GLOB core CONFIGURE_DEPENDS ../specs/*.cpp support/*.cpp terms/*.cpp front/classes/*.cpp engine/*/*.cpp engine/memory/*/*.cpp)
add_library(lockcheck_checker STATIC ${core} claims/answer.cpp claims/claim.cpp report/conclusion.cpp
            report/folding.cpp report/report.cpp report/sources.cpp report/style.cpp report/text.cpp report/trace_text.cpp
            report/verdict_table.cpp)
add_library(lockcheck::checker ALIAS lockcheck_checker)
set_target_properties(lockcheck_checker PROPERTIES EXPORT_NAME checker)
target_link_libraries(lockcheck_checker PUBLIC lockcheck::native PRIVATE fmt::fmt $<BUILD_INTERFACE:Boost::headers>
                      $<BUILD_INTERFACE:cereal::cereal>)
target_include_directories(lockcheck_checker SYSTEM PRIVATE "${LOCKCHECK_XXHASH_HEADERS}")
target_link_options(lockcheck_checker INTERFACE "${wrap_heap},--undefined=__wrap_malloc")
# A project's debug build should not make its checks ten times slower.
target_compile_options(lockcheck_checker PRIVATE $<$<NOT:$<BOOL:${PROJECT_IS_TOP_LEVEL}>>:-O2>)

file(READ report/page/page.css STYLE)
file(READ report/page/viewer.html VIEWER_MARKUP)
file(READ report/page/viewer.js VIEWER_SCRIPT)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS report/page/page.css report/page/viewer.html
                                                               report/page/viewer.js)
configure_file(report/page/assets.cpp.in assets.cpp @ONLY)

# A checkpoint, or a message between ranks, is read only by the build that wrote it.
file(GLOB_RECURSE all_sources CONFIGURE_DEPENDS *.[ch]pp *.[ch] ../protocols/*.hpp ../specs/*.[ch]pp ../specs/*.h)
list(JOIN all_sources "\n" lines)
file(CONFIGURE OUTPUT sources.txt CONTENT "@lines@\n" @ONLY)
add_custom_command(OUTPUT id/build_id.cpp DEPENDS ${all_sources} "${CMAKE_CURRENT_BINARY_DIR}/sources.txt" VERBATIM
                   COMMAND "${CMAKE_COMMAND}" -DOUTPUT=id/build_id.cpp -DLIST=sources.txt
                           "-DCOMPILER=${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}"
                           -P "${PROJECT_SOURCE_DIR}/cmake/BuildId.cmake")

# The rest of the command, as a library so that the tests can use the catalogue and the reports.
file(GLOB tool CONFIGURE_DEPENDS cli/*.cpp cli/catalogue/*.cpp orders/*.cpp front/interface/*.cpp front/load/*.cpp
     front/isa/x86/*.cpp front/runtime/*.cpp front/library/*.cpp front/library/*/*.cpp front/clients/*.cpp
     ../native/*.cpp)
list(FILTER tool EXCLUDE REGEX "/cli/main\\.cpp$")
add_library(lockcheck_tool STATIC ${tool} claims/claims_file.cpp claims/orders_claim.cpp report/bench.cpp report/bench_page.cpp report/dot.cpp report/exact_texts.cpp
            report/html.cpp report/json_reader.cpp report/json_writer.cpp report/junit.cpp report/orders_text.cpp
            "${CMAKE_CURRENT_BINARY_DIR}/assets.cpp" "${CMAKE_CURRENT_BINARY_DIR}/id/build_id.cpp")
target_link_libraries(lockcheck_tool PUBLIC lockcheck::checker fmt::fmt nlohmann_json::nlohmann_json
                      PRIVATE Boost::program_options cereal::cereal spdlog::spdlog tomlplusplus::tomlplusplus
                              ${LOCKCHECK_DW_LIBRARY} ${LOCKCHECK_ELF_LIBRARY} ${LOCKCHECK_CAPSTONE_LIBRARY} ${CMAKE_DL_LIBS})
target_include_directories(lockcheck_tool SYSTEM PUBLIC "${LOCKCHECK_DW_HEADERS}" "${LOCKCHECK_ELF_HEADERS}"
                           PRIVATE "${LOCKCHECK_CAPSTONE_HEADERS}" "${LOCKCHECK_CLANG_HEADERS}")
file(RELATIVE_PATH include_from_bin "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
target_compile_definitions(lockcheck_tool PRIVATE LOCKCHECK_VERSION="${PROJECT_VERSION}" LOCKCHECK_LIBCLANG="${libclang}"
                                                  LOCKCHECK_WRAP_HEAP="${wrap_heap}"
                                                  LOCKCHECK_INCLUDE_FROM_BIN="${include_from_bin}")
# Traces then name the catalogue's files as "lockcheck/protocols/...", wherever it was built.
target_compile_options(lockcheck_tool PUBLIC "-fmacro-prefix-map=${LOCKCHECK_INCLUDE}/=")

add_executable(lockcheck cli/main.cpp)
add_executable(lockcheck::lockcheck ALIAS lockcheck)
set_target_properties(lockcheck PROPERTIES RUNTIME_OUTPUT_DIRECTORY "$<1:${PROJECT_BINARY_DIR}>")
target_link_libraries(lockcheck PRIVATE lockcheck_tool)

if(LOCKCHECK_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED COMPONENTS CXX)
  add_executable(lockcheck-mpi mpi/main.cpp mpi/mpi_transport.cpp)
  set_target_properties(lockcheck-mpi PROPERTIES RUNTIME_OUTPUT_DIRECTORY "$<1:${PROJECT_BINARY_DIR}>")
  target_link_libraries(lockcheck-mpi PRIVATE lockcheck_tool MPI::MPI_CXX)
  lockcheck_own_target(lockcheck-mpi)
endif()

foreach(target lockcheck_checker lockcheck_tool lockcheck)
  lockcheck_own_target(${target})
endforeach()
