#pragma once

#include <memory>

#include "mapping/multipatch.h"
#include "problem/physics.h"
#include "solve/solution.h"

namespace defeature::solve {

/// State and adjoint in THB-splines that are continuous across the patches, on adaptive
/// refinements of the geometry's own meshes. Throws NumericalError if a patch is folded.
std::unique_ptr<Solution> solve_on_patches(const mapping::MultiPatch& geometry,
                                           const problem::Physics& physics, Accuracy accuracy);

}  // namespace defeature::solve
