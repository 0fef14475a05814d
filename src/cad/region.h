#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "defeature/face.h"

namespace defeature::cad {

/// For each ring, the others that hold its first point. The rings must not cross.
std::vector<std::vector<std::size_t>> enclosing_rings(std::span<const std::vector<Vec2>> rings);

/// Puts the largest of some closed loops first and anticlockwise, and turns the others clockwise.
/// Throws CadError unless they bound one region, without crossing or touching.
void orient_and_check(std::vector<Loop>& loops, const Plane& plane);

}  // namespace defeature::cad
