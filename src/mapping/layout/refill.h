#pragma once

#include <optional>
#include <span>
#include <vector>

#include "mapping/layout/layout.h"

namespace defeature::mapping::layout {

/// A point on the rim of a cavity.
struct RimPoint {
  Vertex vertex;
  bool outline_follows = false;  ///< the rim goes on along the outline, not along a cut
  bool optional = false;         ///< a side may pass through it
};

/// Corners are indices of the rim; the rim's size stands for `centre`.
struct Filling {
  std::vector<Quad> quads;
  Vec2 centre;
  double cost = 0;
};

/// The cheapest quadrilaterals inside an anticlockwise rim that have their corners on it and at
/// one of `centres` at most, if they cost less than `bound`. Each pays `surcharge` beyond its own
/// cost. This is the dynamic programme of minimum-weight triangulation (Klincsek 1980) for four
/// sides, and takes time with the fourth power of the rim's size.
std::optional<Filling> refill(std::span<const RimPoint> rim, std::span<const Vec2> centres,
                              double bound, double surcharge);

}  // namespace defeature::mapping::layout
