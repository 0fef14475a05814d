#pragma once

#include <cstdint>
#include <vector>

#include "defeature/curve.h"
#include "mapping/layout/outline_side.h"
#include "spline/dyadic_knots.h"

namespace defeature::mapping::layout {

struct DyadicSpan {
  int level = 0;
  std::int64_t index = 0;
  double error = 0;  ///< of the fit there, before the span was bisected
};

struct SideFit {
  Curve curve;                     ///< cubic, with the knots of level 0 and those of `halved`
  std::vector<DyadicSpan> halved;  ///< the spans that it was necessary to bisect
};

/// The least-squares cubic from `start` to `end`, on as few dyadic knots as keep it within
/// `tolerance` of the side. Throws NumericalError if none do.
SideFit fit_side(const OutlineSide& side, Vec2 start, Vec2 end, const spline::DyadicKnots& knots,
                 double tolerance);

}  // namespace defeature::mapping::layout
