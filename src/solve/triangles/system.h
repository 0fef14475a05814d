#pragma once

#include <vector>

#include "problem/physics.h"
#include "solve/triangles/mesh.h"
#include "solve/triangles/space.h"

namespace defeature::solve::triangles {

/// The Galerkin solution on one mesh.
struct Fields {
  std::vector<double> state;    ///< for each cubic function of the space
  std::vector<double> adjoint;  ///< likewise
  double quantity = 0;
  /// The integral of the integrand's absolute value, against which rounding is judged.
  double magnitude = 0;
  std::size_t unknowns = 0;
  /// For each triangle, its estimated share of the error in the quantity.
  std::vector<double> errors;
  /// For each triangle, whether most of that comes from data that it does not resolve.
  std::vector<bool> rough;
};

Fields solve_fields(const Mesh& mesh, const Space& space, const problem::Physics& physics);

}  // namespace defeature::solve::triangles
