#pragma once

#include "solve/triangles/system.h"

namespace defeature::solve::triangles {

/// Adds to the errors what no richer basis would show: how far the cubic rims miss the true curves,
/// and the quadrature misses the data. Sets `rough`.
void add_defects(const Mesh& mesh, const Space& space, const problem::Physics& physics,
                 Fields& fields);

}  // namespace defeature::solve::triangles
