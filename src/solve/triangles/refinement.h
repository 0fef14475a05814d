#pragma once

#include "problem/physics.h"
#include "solve/triangles/system.h"

namespace defeature::solve::triangles {

/// Bisects the worst triangles until their errors, carried to the halves at the rate that theory
/// gives, add up to `target`, or the mesh has `most_triangles`. One solve so buys many levels.
void refine(Mesh& mesh, const problem::Physics& physics, const Fields& fields, double target,
            std::size_t most_triangles);

}  // namespace defeature::solve::triangles
