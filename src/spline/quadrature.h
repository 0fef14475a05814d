#pragma once

#include <span>

namespace defeature::spline {

struct QuadraturePoint {
  double at = 0;
  double weight = 0;
};

/// The Gauss-Legendre rule of 1 to 32 points on [0, 1], in ascending order.
std::span<const QuadraturePoint> gauss_legendre(int points);

}  // namespace defeature::spline
