#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "defeature/vec.h"

namespace defeature::outline {

struct Triangulation {
  /// The rings' points in order, then any that refinement added.
  std::vector<Vec2> points;
  std::vector<std::array<std::uint32_t, 3>> triangles;  ///< anticlockwise
};

struct TriangleQuality {
  double least_angle = 0.3;  ///< radians; refinement is only sure to end up to 0.5
  double longest_side = std::numeric_limits<double>::infinity();
};

/// The constrained Delaunay triangulation of the region inside an odd number of rings. With a
/// `quality`, points are added inside until it is met, as far as the chords allow: none is split.
/// Throws NumericalError if rings cross or touch, and LimitError past ten million points.
Triangulation triangulate(std::span<const std::vector<Vec2>> rings,
                          std::optional<TriangleQuality> quality = std::nullopt);

}  // namespace defeature::outline
