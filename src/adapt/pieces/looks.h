#pragma once

#include <optional>

#include "adapt/pieces/piece.h"

/// What an engineer accepts by eye, priced in control points. Counting control points alone turns
/// fins into needles, tilts long walls and bends what was straight.
namespace defeature::adapt::pieces {

/// The narrowest opening of a new corner, in radians: 47 degrees.
constexpr double sharpest_corner = 0.82;

/// The price of drawing a measured piece in place of its steps; nothing if that must not be done.
std::optional<double> blemish(const ExactBoundary& boundary, const Contour& contour,
                              const Piece& piece);

/// The price of the corner where two pieces meet; infinite for a new sharp one.
double corner_blemish(const Node& node, Vec2 arriving, Vec2 leaving);

}  // namespace defeature::adapt::pieces
