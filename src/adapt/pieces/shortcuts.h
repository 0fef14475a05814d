#pragma once

#include "adapt/pieces/catalogue.h"

namespace defeature::adapt::pieces {

/// Offers lines and arcs between points of the original at every scale, stretches of its own
/// free-form curves, and one circle for a whole loop. Their number grows as the loop's steps do.
void offer_shortcuts(Catalogue& catalogue);

}  // namespace defeature::adapt::pieces
