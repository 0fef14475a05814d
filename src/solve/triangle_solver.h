#pragma once

#include <memory>

#include "outline/domain.h"
#include "problem/physics.h"
#include "solve/solution.h"

namespace defeature::solve {

/// State and adjoint on adaptively refined curved triangles. Throws NumericalError if the
/// region's loops cross.
std::unique_ptr<Solution> solve_on_triangles(const outline::Domain& domain,
                                             const problem::Physics& physics, Accuracy accuracy);

}  // namespace defeature::solve
