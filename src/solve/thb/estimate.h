#pragma once

#include <vector>

#include "solve/thb/fields.h"
#include "solve/thb/singularities.h"

namespace defeature::solve::thb {

/// A space with the fields in it.
struct Discretisation {
  Space space;
  Fields fields;

  Discretisation(const mapping::MultiPatch& geometry, const Meshes& meshes,
                 const problem::Physics& physics)
      : space(geometry, meshes), fields(solve_fields(space, physics)) {}
};

/// For each element of `coarse`, its share of the error that is left in the quantity of `fine`,
/// whose elements must be the quarters of those of `coarse`.
std::vector<double> estimate_errors(const Discretisation& coarse, const Discretisation& fine,
                                    const Singularities& singularities,
                                    const problem::Physics& physics);

}  // namespace defeature::solve::thb
