#pragma once

#include <span>
#include <string>
#include <vector>

#include "defeature/face.h"

namespace defeature::cad {

/// The edges of one wire of a file: in any order and direction, and maybe with gaps.
using Wire = std::vector<Edge>;

/// The widest gap that is closed, as a share of the diagonal of a face.
inline constexpr double widest_closed_gap = 0.01;

/// In millimetres. Narrower gaps are only the rounding of a file's numbers.
inline constexpr double least_reported_gap = 5e-7;

/// Loops as a Face has them. Edges without length and seams are dropped, edges are put in order and
/// gaps are closed; `warnings` hears of what changes the face. Throws CadError if a loop is open,
/// if loops cross or touch, or if they do not bound one region.
std::vector<Loop> make_loops(std::vector<Wire> wires, const Plane& plane,
                             std::vector<std::string>& warnings);

/// About the area that wires were meant to enclose, even if they are not closed.
double estimate_area(std::span<const Wire> wires);

/// A point as users see it in their CAD system.
std::string describe(Vec2 point, const Plane& plane);

}  // namespace defeature::cad
