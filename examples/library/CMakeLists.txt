cmake_minimum_required(VERSION 3.22)
project(simplify_part LANGUAGES CXX)

set(DEFEATURE_GIT_URL "" CACHE STRING "Build defeature from here, in place of an installed one")
if(DEFEATURE_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(defeature GIT_REPOSITORY ${DEFEATURE_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(defeature)
else()
  find_package(defeature 0.1 REQUIRED)
endif()

add_executable(simplify_part simplify_part.cpp)
target_link_libraries(simplify_part PRIVATE defeature::defeature)
