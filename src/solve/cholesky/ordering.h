#pragma once

#include <vector>

#include "solve/sparse_cholesky.h"

namespace defeature::solve::cholesky {

/// The columns in an order of elimination that keeps the factor sparse.
std::vector<int> fill_reducing_order(const SymmetricMatrix& matrix);

}  // namespace defeature::solve::cholesky
