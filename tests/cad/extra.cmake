find_package(OpenCASCADE REQUIRED)
if(TARGET test_cad)
  target_include_directories(test_cad SYSTEM PRIVATE ${OpenCASCADE_INCLUDE_DIR})
endif()
