# Install rules, the CMake package and the Debian package.
include(CMakePackageConfigHelpers)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/lockcheck")
set(header_folders specs protocols native)
install(TARGETS lockcheck_native EXPORT lockcheckNative)
install(EXPORT lockcheckNative NAMESPACE lockcheck:: DESTINATION "${package_dir}")
if(LOCKCHECK_CHECKER)
  list(APPEND header_folders checker)
  install(TARGETS lockcheck lockcheck_checker EXPORT lockcheckChecker)
  if(LOCKCHECK_MPI)
    install(TARGETS lockcheck-mpi)
  endif()
  # A library from outside the system's folders is found where it was, or beside the installed copy if both have moved.
  file(RELATIVE_PATH lib_from_bin "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}")
  foreach(command lockcheck lockcheck-mpi)
    if(TARGET ${command})
      set_target_properties(${command} PROPERTIES INSTALL_RPATH "$ORIGIN/${lib_from_bin}" INSTALL_RPATH_USE_LINK_PATH ON)
    endif()
  endforeach()
  install(EXPORT lockcheckChecker NAMESPACE lockcheck:: DESTINATION "${package_dir}")
endif()
install(DIRECTORY ${header_folders} DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/lockcheck"
        FILES_MATCHING PATTERN "*.hpp" PATTERN "*.h" PATTERN "*.c" PATTERN "*.cc" PATTERN "cli" EXCLUDE PATTERN "mpi" EXCLUDE
        PATTERN "page" EXCLUDE)
if(LOCKCHECK_CHECKER)
  # The probes, and the shims of standard headers, have other endings.
  install(DIRECTORY checker/front/library DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/lockcheck/checker/front"
          PATTERN "*.cpp" EXCLUDE)
endif()
install(DIRECTORY docs DESTINATION "${CMAKE_INSTALL_DOCDIR}")
install(FILES README.md DESTINATION "${CMAKE_INSTALL_DOCDIR}")
write_basic_package_version_file(lockcheckConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/lockcheckConfig.cmake cmake/LockcheckAddTest.cmake
              "${PROJECT_BINARY_DIR}/lockcheckConfigVersion.cmake" DESTINATION "${package_dir}")

set(CPACK_GENERATOR DEB)
# These would otherwise be those of a project that fetches this one.
set(CPACK_PACKAGE_NAME lockcheck)
set(CPACK_PACKAGE_VERSION "${PROJECT_VERSION}")
set(CPACK_PACKAGE_CONTACT "The lockcheck maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Proves a lock right for any number of rounds, or prints the schedule that breaks it.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The command compiles the user's file and loads libclang to read it, and the library links fmt.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "g++, libclang-dev, libfmt-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "clang, graphviz")
include(CPack)
