target_sources(test_layout PRIVATE
  ${CMAKE_CURRENT_LIST_DIR}/geometry_checks.cpp ${CMAKE_CURRENT_LIST_DIR}/random_face.cpp)
