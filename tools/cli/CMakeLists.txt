# One shared library fewer to load at every start, where the static one is at hand.
find_package(Boost CONFIG REQUIRED)
find_library(BOOST_STATIC_OPTIONS libboost_program_options.a)
if(BOOST_STATIC_OPTIONS)
  set(Boost_USE_STATIC_LIBS ON)
endif()
find_package(Boost CONFIG REQUIRED COMPONENTS program_options)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(defeature_program ${sources})
add_executable(defeature::program ALIAS defeature_program)
set_target_properties(defeature_program PROPERTIES OUTPUT_NAME defeature EXPORT_NAME program)
# Nothing here is hot, and this halves the time to compile it.
target_compile_options(defeature_program PRIVATE $<$<CONFIG:Release>:-O1>)
defeature_precompile(defeature_program <fmt/format.h>)
target_compile_definitions(defeature_program PRIVATE DEFEATURE_VERSION="${PROJECT_VERSION}"
  DEFEATURE_OCCT_MODULE="$<TARGET_FILE_NAME:defeature_occt>")
target_include_directories(defeature_program PRIVATE ${PROJECT_SOURCE_DIR}/src ..)
target_link_libraries(defeature_program PRIVATE
  defeature::defeature Boost::program_options fmt::fmt nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})

# The command loads Open CASCADE through this module, and only if it must: see occt_loader.cpp.
add_library(defeature_occt MODULE module/entry.cpp)
add_dependencies(defeature_program defeature_occt)
set_target_properties(defeature_occt PROPERTIES
  OUTPUT_NAME defeature-occt-${PROJECT_VERSION} LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
target_include_directories(defeature_occt PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(defeature_occt PRIVATE defeature::defeature)
set_target_properties(defeature_program PROPERTIES
  BUILD_RPATH "$ORIGIN;$<TARGET_FILE_DIR:defeature_occt>")
# The sanitizers' dlopen heeds only the older kind of search path.
target_link_options(defeature_program PRIVATE LINKER:--as-needed,--disable-new-dtags)
target_link_options(defeature_occt PRIVATE LINKER:--as-needed,--gc-sections,--exclude-libs,ALL)

# The loader looks for each of some 60,000 symbols in every library in turn, and nearly all are Open
# CASCADE's. So those libraries go first, the ones with most symbols ahead.
set(most_sought TKernel TKSTEPBase TKSTEP TKDESTEP TKIGES TKDEIGES TKXSBase TKSTEPAttr TKGeomAlgo TKMath
                TKBO TKTopAlgo TKShHealing TKGeomBase TKBool TKG3d TKSTEP209 TKBRep TKG2d)
find_package(OpenCASCADE REQUIRED)
foreach(library IN LISTS most_sought)
  if(TARGET ${library} AND CMAKE_SYSTEM_NAME STREQUAL Linux)
    target_link_options(defeature_occt PRIVATE
      "LINKER:--push-state,--no-as-needed,$<TARGET_LINKER_FILE:${library}>,--pop-state")
  endif()
endforeach()
