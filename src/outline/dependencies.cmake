# CGAL's filtered predicates switch the rounding mode. Its own exact numbers spare us linking GMP.
set_source_files_properties(${CMAKE_CURRENT_LIST_DIR}/triangulation.cpp PROPERTIES
  COMPILE_OPTIONS "-frounding-math"
  COMPILE_DEFINITIONS "CGAL_DISABLE_GMP;CGAL_DO_NOT_USE_BOOST_MP")
