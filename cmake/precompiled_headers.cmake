# Precompiled headers shorten a cold build, but defeat a compiler cache. {fmt} is not among them:
# in an unoptimised build, its pragmas break the intrinsics of an Eigen that is included later.
function(defeature_precompile target)
  if(NOT CMAKE_CXX_COMPILER_LAUNCHER)
    target_precompile_headers(${target} PRIVATE
      <algorithm> <array> <cmath> <filesystem> <functional> <map> <memory> <optional> <span>
      <string> <variant> <vector> ${ARGN})
  endif()
endfunction()

# For a target with the same flags as `donor`.
function(defeature_share_precompiled target donor)
  if(NOT CMAKE_CXX_COMPILER_LAUNCHER)
    target_precompile_headers(${target} REUSE_FROM ${donor})
  endif()
endfunction()
