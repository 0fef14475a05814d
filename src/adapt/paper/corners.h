#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <span>
#include <vector>

#include "defeature/face.h"

namespace defeature::adapt::paper {

/// A point of a loop: an edge, from 0, and a parameter of its curve in [0, 1).
struct Place {
  std::size_t edge = 0;
  double t = 0;

  friend auto operator<=>(const Place&, const Place&) = default;
};

/// Where the corners of the unit square go, in the order of the loop.
using Corners = std::array<Place, 4>;

/// The vertices of a loop of four edges. Otherwise four points that are, in falling order of
/// importance, pinned vertices, convex corners, and far apart. `pinned` says for each edge whether
/// the vertex at its start must stay.
Corners choose_corners(const Loop& loop, const std::vector<bool>& pinned);

/// The starts of the given edges, numbered from 1. Throws UsageError unless these are four
/// different edges of the loop.
Corners corners_at_edges(const Loop& loop, std::span<const std::size_t> edges);

}  // namespace defeature::adapt::paper
