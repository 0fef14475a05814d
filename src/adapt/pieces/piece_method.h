#pragma once

#include <memory>

#include "adapt/method.h"

namespace defeature::adapt {

/// The default method, for faces of any shape. It chooses each loop from a catalogue of lines,
/// arcs, splines and the original's own edges, so that the estimated error meets the tolerance with
/// the fewest control points, and chooses again whenever a solve has improved the estimates.
std::unique_ptr<Method> make_piece_method(const Task& task);

}  // namespace defeature::adapt
