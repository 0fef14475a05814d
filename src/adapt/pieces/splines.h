#pragma once

#include <functional>
#include <vector>

#include "adapt/pieces/catalogue.h"
#include "adapt/pieces/sensitivity.h"

namespace defeature::adapt::pieces {

/// Offers, for each smooth free-form run of the original, cubic splines with ever fewer knots. The
/// knots that matter least to the quantity go first. `error_of` prices a piece, and a run's splines
/// end where it passes `budget`.
void offer_splines(Catalogue& catalogue, const Sensitivity& sensitivity, double budget,
                   const std::function<double(const Piece&)>& error_of);

}  // namespace defeature::adapt::pieces
