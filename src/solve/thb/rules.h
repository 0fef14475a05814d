#pragma once

#include <span>
#include <vector>

#include "solve/thb/space.h"

namespace defeature::solve::thb {

/// A quadrature point of an element. Its weight is a length or an area in the plane.
struct Sample {
  Vec2 point;
  double weight = 0;
  std::array<double, 4> in_u{};  ///< the Bernstein polynomials there
  std::array<double, 4> in_v{};

  Sample(Vec2 local, Vec2 image, double measure)
      : point(image),
        weight(measure),
        in_u(spline::bernstein(local.x)[0]),
        in_v(spline::bernstein(local.y)[0]) {}

  double value(const Bicubic<double>& bezier) const {
    const auto row = [&](std::size_t b) {
      return spline::weighted_sum(in_u, bezier[b], bezier[b + 1], bezier[b + 2], bezier[b + 3]);
    };
    return spline::weighted_sum(in_v, row(0), row(4), row(8), row(12));
  }
  /// Adds this point's share of the integrals of `density` times each Bernstein polynomial.
  void add_moments(double density, Bicubic<double>& moments) const {
    for (std::size_t b = 0; b < 4; ++b) {
      for (std::size_t a = 0; a < 4; ++a)
        moments[4 * b + a] += weight * density * in_v[b] * in_u[a];
    }
  }
};

using Rule = std::vector<Sample>;

/// 4 x 4 Gauss points.
Rule area_rule(const CellMap& map);
Rule rim_rule(const CellMap& map, const Rim& rim);
/// For the part of a cell inside an anticlockwise polygon. Weights may be negative.
Rule clipped_rule(const CellMap& map, std::span<const Vec2> polygon);

}  // namespace defeature::solve::thb
