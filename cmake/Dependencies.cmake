# Finds what the checker is built with, and names all that is missing at once.
set(missing_packages "")
function(lockcheck_need is_found name debian conda)
  if(NOT is_found)
    set(missing_packages "${missing_packages}\n  ${name} (Debian: ${debian}; conda-forge: ${conda})" PARENT_SCOPE)
  endif()
endfunction()

find_package(Boost 1.74 CONFIG QUIET COMPONENTS program_options)
lockcheck_need("${Boost_FOUND}" "Boost 1.74 or later, with Program_options and Graph"
               "libboost-program-options-dev libboost-graph-dev" libboost-devel)
foreach(row "cereal;libcereal-dev" "fmt;libfmt-dev" "spdlog;libspdlog-dev" "nlohmann_json;nlohmann-json3-dev"
            "tomlplusplus;libtomlplusplus-dev")
  list(GET row 0 package)
  list(GET row 1 debian)
  find_package(${package} CONFIG QUIET)
  lockcheck_need("${${package}_FOUND}" ${package} ${debian} ${package})
endforeach()

# Not every system has a CMake package for these.
file(GLOB llvm_folders /usr/lib/llvm-* /usr/lib/llvm/* /usr/lib64/llvm*)
list(SORT llvm_folders COMPARE NATURAL ORDER DESCENDING)
foreach(row "xxhash;xxhash.h;libxxhash-dev;xxhash" "dw;elfutils/libdw.h;libdw-dev;elfutils" "elf;gelf.h;libelf-dev;elfutils"
            "capstone;capstone/capstone.h;libcapstone-dev;libcapstone" "clang;clang-c/Index.h;libclang-dev;clangdev")
  list(POP_FRONT row name header debian conda)
  string(TOUPPER "LOCKCHECK_${name}" variable)
  find_path(${variable}_HEADERS ${header} PATHS ${llvm_folders} PATH_SUFFIXES include)
  find_library(${variable}_LIBRARY ${name} HINTS "${${variable}_HEADERS}/../lib")
  if(NOT ${variable}_HEADERS OR NOT ${variable}_LIBRARY)
    lockcheck_need(FALSE lib${name} ${debian} ${conda})
  endif()
endforeach()

if(missing_packages)
  message(FATAL_ERROR "lockcheck needs these packages:${missing_packages}\n"
                      "On Debian or Ubuntu, ./run installs them. Elsewhere, environment.yml gives them all, with no root. "
                      "With -DLOCKCHECK_CHECKER=OFF only the native locks are built, and they need none.")
endif()
