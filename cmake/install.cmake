include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/defeature)
set(data_folder ${CMAKE_INSTALL_DATADIR}/defeature)

install(TARGETS defeature_library defeature_program EXPORT defeature-targets
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/defeature TYPE INCLUDE)
install(EXPORT defeature-targets NAMESPACE defeature:: DESTINATION ${package_folder})
write_basic_package_version_file(defeature-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/defeature-config.cmake ${PROJECT_BINARY_DIR}/defeature-config-version.cmake
        DESTINATION ${package_folder})
install(DIRECTORY cad_samples examples DESTINATION ${data_folder} USE_SOURCE_PERMISSIONS)
install(PROGRAMS tools/slurm_batch DESTINATION ${data_folder})
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC OPTIONAL)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The defeature project" CACHE STRING "The package's maintainer")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
      "Removes the detail of a STEP or IGES face that does not matter to an analysis.")
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # Only programs that link the library need these.
  file(STRINGS tools/packages.txt linked REGEX " link$")
  list(TRANSFORM linked REPLACE " .*" "")
  list(JOIN linked ", " CPACK_DEBIAN_PACKAGE_SUGGESTS)
  include(CPack)
endif()
