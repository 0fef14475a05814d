#pragma once

#include <span>
#include <string>
#include <vector>

#include "cad/region.h"
#include "defeature/face.h"

namespace defeature::cad {

/// The edges of one wire of a file: in any order and direction, and maybe with gaps.
using Wire = std::vector<Edge>;

/// Ends this close meet whatever tolerance the file states, in millimetres.
inline constexpr double least_joining_tolerance = 1e-3;

/// But they never meet across more than this share of the size of what they belong to.
inline constexpr double greatest_joining_share = 1e-4;

/// The widest gap that is closed, as a share of the diagonal of a face.
inline constexpr double widest_closed_gap = 0.01;

/// In millimetres. Narrower gaps are only the rounding of a file's numbers.
inline constexpr double least_reported_gap = 5e-7;

/// Whether a face's surface closes on itself. Its seam may then end inside the face, at an apex.
enum class Surface { open, closed };

/// The regions that wires bound; at least one. Edges without length and seams are dropped, edges
/// are put in order and gaps are closed; `warnings` hears of what changes the face. Throws CadError
/// for an open loop or a crack, and as `find_regions`.
std::vector<Region> make_regions(std::vector<Wire> wires, const Plane& plane, Surface surface,
                                 Nesting nesting, std::vector<std::string>& warnings);

/// About the area that wires were meant to enclose, even if they are not closed.
double estimate_area(std::span<const Wire> wires);

/// A point as users see it in their CAD system.
std::string describe(Vec2 point, const Plane& plane);
std::string describe(Vec3 point);

}  // namespace defeature::cad
