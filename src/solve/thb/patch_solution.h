#pragma once

#include <memory>

#include "solve/solution.h"
#include "solve/thb/fields.h"

namespace defeature::solve::thb {

/// Keeps what is needed to evaluate and draw the fields.
std::unique_ptr<Solution> make_solution(const Space& space, Fields fields, double error);

}  // namespace defeature::solve::thb
