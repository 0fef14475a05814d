#pragma once

#include "adapt/pieces/sensitivity.h"

/// The change of the quantity that a simplification causes, as a sum of absolute contributions.
namespace defeature::adapt::pieces {

/// The contribution of one piece: the shape derivative over each lobe between it and the original,
/// corrected for the lobe's depth, and the flux over the length that it loses. `window` is the
/// distance within which opposite lobes may offset each other in part. Stops at infinity once the
/// contribution passes `limit`.
double piece_error(const Contour& contour, const Piece& piece, const Sensitivity& sensitivity,
                   bool dirichlet, double window, double limit, std::vector<Offset>& buffer);

/// The contribution of filling an insulated hole, from a solution on which it is `filled` or not.
double hole_error(const Contour& hole, const problem::Physics& physics,
                  const solve::Solution& solution, bool filled);

}  // namespace defeature::adapt::pieces
