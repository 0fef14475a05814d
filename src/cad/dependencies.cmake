find_package(OpenCASCADE REQUIRED)
find_package(ZLIB REQUIRED)

if(TARGET TKDESTEP)
  set(occt_formats TKDESTEP TKDEIGES)
else()
  set(occt_formats TKSTEP TKSTEPBase TKIGES)
endif()
target_include_directories(defeature_library SYSTEM PRIVATE ${OpenCASCADE_INCLUDE_DIR})
target_link_libraries(defeature_library PRIVATE
  ${occt_formats} TKXSBase TKShHealing TKPrim TKTopAlgo TKGeomAlgo TKBRep TKGeomBase TKG3d TKG2d
  TKMath TKernel ZLIB::ZLIB)
