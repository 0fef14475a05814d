find_package(OpenCASCADE REQUIRED)
find_package(ZLIB REQUIRED)

# Other releases change in silence what the translators do: 7.9 heals whatever it is told.
set(occt_release ${OpenCASCADE_MAJOR_VERSION}.${OpenCASCADE_MINOR_VERSION})
if(NOT occt_release MATCHES "^7\\.[68]$")
  message(WARNING "Open CASCADE ${occt_release} has not been tried, only 7.6 and 7.8. "
                  "Run the tests before you trust what it reads and writes.")
endif()

if(TARGET TKDESTEP)
  set(occt_formats TKDESTEP TKDEIGES)
else()
  set(occt_formats TKSTEP TKSTEPBase TKIGES)
endif()
target_include_directories(defeature_library SYSTEM PRIVATE ${OpenCASCADE_INCLUDE_DIR})
target_link_libraries(defeature_library PRIVATE
  ${occt_formats} TKXSBase TKShHealing TKPrim TKTopAlgo TKGeomAlgo TKBRep TKGeomBase TKG3d TKG2d
  TKMath TKernel ZLIB::ZLIB)
