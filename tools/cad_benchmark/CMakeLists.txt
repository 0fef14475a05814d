find_package(fmt REQUIRED)
add_executable(cad_benchmark cad_benchmark.cpp)
target_link_libraries(cad_benchmark PRIVATE defeature::defeature fmt::fmt)
