include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/defeature)
set(data_folder ${CMAKE_INSTALL_DATADIR}/defeature)

install(TARGETS defeature_library defeature_program EXPORT defeature-targets
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
set(module_folder ${CMAKE_INSTALL_LIBDIR}/defeature)
install(TARGETS defeature_occt DESTINATION ${module_folder})
file(RELATIVE_PATH to_module ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/defeature)
set_property(TARGET defeature_program APPEND PROPERTY INSTALL_RPATH $ORIGIN/${to_module})
install(DIRECTORY include/defeature TYPE INCLUDE)
install(EXPORT defeature-targets NAMESPACE defeature:: DESTINATION ${package_folder})
write_basic_package_version_file(defeature-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/defeature-config.cmake ${PROJECT_BINARY_DIR}/defeature-config-version.cmake
        DESTINATION ${package_folder})
install(DIRECTORY cad_samples examples DESTINATION ${data_folder} USE_SOURCE_PERMISSIONS
        PATTERN __pycache__ EXCLUDE)
install(PROGRAMS tools/slurm_batch DESTINATION ${data_folder})
install(FILES python/freecad/Defeature.FCMacro DESTINATION ${data_folder})
install(SCRIPT cmake/install_python.cmake)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC OPTIONAL)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The defeature project" CACHE STRING "The package's maintainer")
  set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
  set(CPACK_PRE_BUILD_SCRIPTS ${PROJECT_SOURCE_DIR}/cmake/deb/notices.cmake)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
      "Removes the detail of a STEP, IGES or DXF face that does not matter to an analysis.")
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3 (>= 3.10)")
  set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/cmake/deb/postinst
                                         ${PROJECT_SOURCE_DIR}/cmake/deb/prerm)
  set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
  # Only programs that link the library need these.
  file(STRINGS tools/packages.txt linked REGEX " link$")
  list(TRANSFORM linked REPLACE " .*" "")
  list(JOIN linked ", " CPACK_DEBIAN_PACKAGE_SUGGESTS)

  # The notices cover the inline code of those libraries, and the ones compiled in whole.
  set(CPACK_DEFEATURE_LINKED_PACKAGES ${linked})
  set(CPACK_DEFEATURE_CONTAINED_HEADERS
      boost/version.hpp CGAL/version.h eigen3/Eigen/Core nlohmann/json.hpp)
  set(CPACK_DEFEATURE_DOC_FOLDER ${CMAKE_INSTALL_DOCDIR})
  include(CPack)
endif()
