cmake_minimum_required(VERSION 3.22)
project(defeature VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Analysis-aware simplification of planar CAD faces")

option(DEFEATURE_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(DEFEATURE_INSTALL "Make the rules to install and package" ${PROJECT_IS_TOP_LEVEL})
option(DEFEATURE_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" OFF)
option(DEFEATURE_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers
                    $<$<BOOL:${DEFEATURE_WARNINGS_AS_ERRORS}>:-Werror>)
if(DEFEATURE_SANITIZE)
  # GCC's guesses about uninitialised values go astray in instrumented code.
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -g1
                      -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS
                      $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
  add_link_options(-fsanitize=address,undefined)
endif()
include(cmake/precompiled_headers.cmake)

add_subdirectory(src)
add_subdirectory(tools)
if(DEFEATURE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(DEFEATURE_INSTALL)
  include(cmake/install.cmake)
endif()
