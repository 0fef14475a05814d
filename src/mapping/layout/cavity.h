#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "mapping/layout/refill.h"
#include "mapping/layout/workspace.h"

namespace defeature::mapping::layout {

/// The hole that some quadrilaterals would leave.
struct Cavity {
  std::vector<RimPoint> rim;
  /// For each point of the rim its vertex, or nothing for a place where one could be added.
  std::vector<std::optional<std::size_t>> vertices;
  std::vector<Vec2> centres;  ///< promising places for a vertex inside
};

/// Empty unless the quadrilaterals make a disc whose rim needs at most `most_points` vertices. The
/// rim gains places on the outline that lie opposite its vertices, in bends, or halfway.
std::optional<Cavity> make_cavity(const Workspace& workspace, std::span<const std::size_t> quads,
                                  std::size_t most_points);

}  // namespace defeature::mapping::layout
