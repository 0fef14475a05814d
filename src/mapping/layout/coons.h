#pragma once

#include <array>
#include <optional>

#include "mapping/layout/side_fit.h"
#include "spline/thb_patch.h"

namespace defeature::mapping::layout {

/// For each spline::Side its curve, or nothing where it is straight.
using SideFits = std::array<std::optional<SideFit>, 4>;

/// A patch that has exactly these sides, on a mesh that is refined along them as far as they need.
/// Inside, it approximates their Coons map. `corners` run anticlockwise from (u, v) = (0, 0).
spline::ThbPatch coons_patch(spline::HierarchicalMesh mesh, const std::array<Vec2, 4>& corners,
                             const SideFits& fits);

}  // namespace defeature::mapping::layout
