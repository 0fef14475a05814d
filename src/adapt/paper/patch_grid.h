#pragma once

#include <optional>
#include <span>
#include <vector>

#include "adapt/paper/correspondence.h"
#include "outline/polyline.h"

namespace defeature::adapt::paper {

/// Straight lines that cut a face into `size` x `size` patches.
struct PatchGrid {
  int size = 1;
  std::vector<Vec2> nodes;        ///< (size + 1)^2 of them, with u fastest
  std::vector<Station> stations;  ///< the nodes on the boundary, corners included

  Vec2 node(int i, int j) const { return nodes[j * (size + 1) + i]; }
  /// The point at (u, v) of the map that is bilinear on each patch.
  Vec2 point(Vec2 at) const;
  /// The lines between patches, stopping just short of the boundary.
  std::vector<outline::Segment> inner_lines() const;
};

/// A grid whose lines stay inside the loop, if one is found. Its lines end at equal steps of
/// `exact` along each side, or as near to those as gives them a clear way. In a grid of size 3,
/// `centre` is the middle patch if it is a convex quadrilateral that suits.
std::optional<PatchGrid> make_patch_grid(const Correspondence& exact, int size,
                                         std::span<const Vec2> centre);

}  // namespace defeature::adapt::paper
