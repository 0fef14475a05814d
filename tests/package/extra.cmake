if(DEFEATURE_INSTALL)
  add_test(NAME Package.ServesAnOutsideProgramOnceInstalled
           COMMAND ${CMAKE_CURRENT_LIST_DIR}/check_installed ${PROJECT_BINARY_DIR})
  set_tests_properties(Package.ServesAnOutsideProgramOnceInstalled PROPERTIES
    ENVIRONMENT "CXX=${CMAKE_CXX_COMPILER}")
endif()
