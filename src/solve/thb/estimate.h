#pragma once

#include <future>

#include "solve/demand.h"
#include "solve/thb/singularities.h"
#include "solve/thb/space.h"

namespace defeature::solve::thb {

/// A space with the fields in it.
struct Discretisation {
  const Space& space;
  const Fields& fields;
};

/// The part of the estimate that does not wait for the fine fields. Each has a value for each
/// coarse element.
struct Baseline {
  std::vector<std::vector<double>> energies;    ///< of each coarse field
  std::vector<std::vector<double>> quadrature;  ///< what the finer one changes in each Lagrangian
  std::vector<const Singularity*> polluters;    ///< null where none is near
};

/// Here and below, the elements of `fine` must be the quarters of those of `coarse`.
Baseline measure_baseline(const Discretisation& coarse, const Space& fine,
                          const Singularities& singularities, const physics::Model& model);

/// The errors that are left in `fine`, on its elements.
Errors estimate_errors(const Discretisation& coarse, const Discretisation& fine,
                       const Baseline& baseline, const physics::Model& model,
                       std::launch side_work);

/// From a number for each element of `fine` to their sums on each of `coarse`.
std::vector<double> add_up_quarters(std::span<const double> values, const Space& coarse,
                                    const Space& fine);

}  // namespace defeature::solve::thb
