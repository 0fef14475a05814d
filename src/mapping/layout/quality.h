#pragma once

#include <array>
#include <limits>
#include <span>

#include "mapping/layout/layout.h"

namespace defeature::mapping::layout {

constexpr double unusable = std::numeric_limits<double>::infinity();

/// How a side stands off its chord, and the derivative of that by the side's share of length.
struct Bulge {
  Vec2 offset;
  Vec2 slope;
};

/// A side of a quadrilateral, prepared for judging many quadrilaterals that have it.
struct Border {
  Vec2 from;
  Vec2 to;
  Vec2 leaving;   ///< the unit tangent at `from`
  Vec2 reaching;  ///< the unit tangent at `to`
  double length = 0;
  bool on_outline = false;
  double turning = 0;           ///< of its tangent, whichever way, in radians
  double cost = 0;              ///< of its bends and joints
  double start = 0;             ///< along the contour
  std::span<const Node> nodes;  ///< those round it; empty if it is straight
  Bulge middle;

  bool curved() const { return !nodes.empty(); }
  Bulge bulge(double share) const;
};

Border cut(Vec2 from, Vec2 to);
/// Forward along the contour of both vertices.
Border along_outline(const Vertex& from, const Vertex& to);
std::array<Border, 4> borders(std::span<const Vertex> vertices, const Quad& quad);

/// Anticlockwise.
using Frame = std::array<const Border*, 4>;

/// What a layout pays for a patch: 1 for a square, and more as the Coons map of the four sides is
/// skewed, tapered or slender. `unusable` if samples of that map fold, and perhaps also if the
/// cost is above `bound`. Parts that all have a finite cost and share the region's boundary cover
/// it once, so a layout needs no test for crossings.
double cost(const Frame& frame, double bound = unusable);
double cost(std::span<const Vertex> vertices, const Quad& quad, double bound = unusable);
double cost(const Layout& layout);

}  // namespace defeature::mapping::layout
