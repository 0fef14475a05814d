#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "defeature/face.h"

namespace defeature::cad {

/// For each ring, the others that hold its first point. The rings must not cross.
std::vector<std::vector<std::size_t>> enclosing_rings(std::span<const std::vector<Vec2>> rings);

/// The loops of one face: the outer one anticlockwise, then the holes clockwise.
using Region = std::vector<Loop>;

/// What is known of some loops. Those of a drawing's cell keep apart, and the largest holds the
/// others: that is how they were found.
enum class Nesting { unknown, one_region };

/// The regions that closed loops bound, that of the largest loop first. A further outer loop must
/// run the same way as the largest, or else it is a hole that has missed its face. Throws CadError
/// for that, and if loops cross or touch.
std::vector<Region> find_regions(std::vector<Loop> loops, const Plane& plane, Nesting nesting);

/// Whether a point lies in a face, or within `reach` of its outline.
bool holds(const Face& face, Vec2 point, double reach);

}  // namespace defeature::cad
