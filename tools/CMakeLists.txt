# A project that embeds this one gets the command, without the tools for developers.
set(lists ${CMAKE_CURRENT_SOURCE_DIR}/cli/CMakeLists.txt)
if(PROJECT_IS_TOP_LEVEL)
  file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
endif()
foreach(list IN LISTS lists)
  cmake_path(GET list PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
