#pragma once

#include <cstddef>

#include "problem/physics.h"
#include "solve/thb/rules.h"
#include "solve/thb/space.h"

namespace defeature::solve::thb {

/// State and adjoint in one space.
struct Fields {
  Field state;
  Field adjoint;
  double quantity = 0;
  double magnitude = 0;  ///< the integral of the integrand's absolute value
  std::size_t unknowns = 0;
};

/// Assembles, factorises once, and solves for both.
Fields solve_fields(const Space& space, const problem::Physics& physics);

/// The rule for an element's share of the quantity; empty if it has none.
Rule quantity_rule(const Space& space, std::size_t element, const problem::Physics& physics);

}  // namespace defeature::solve::thb
