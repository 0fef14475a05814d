#pragma once

#include <array>
#include <cstddef>

#include "defeature/vec.h"
#include "spline/dyadic_knots.h"

namespace defeature::spline {

/// The coefficients of a bicubic on one cell: entry 4 b + a belongs to function a in u and b in v.
template <typename T>
using Bicubic = std::array<T, 16>;

/// The Bezier control points of a cell's map.
using BezierNet = Bicubic<Vec2>;

/// A value with its first and second derivatives by the two parameters.
template <typename T>
struct Jet {
  T value{};
  T du{};
  T dv{};
  T duu{};
  T duv{};
  T dvv{};

  /// From a cell's own parameters to those of the square, in which the cell has this size.
  Jet stretched(Vec2 size) const {
    return {value,
            du / size.x,
            dv / size.y,
            duu / (size.x * size.x),
            duv / (size.x * size.y),
            dvv / (size.y * size.y)};
  }
};

/// The cubic Bernstein polynomials at `t`: row d holds their derivatives of order d.
constexpr std::array<std::array<double, 4>, 3> bernstein(double t) {
  const double s = 1 - t;
  return {{{s * s * s, 3 * s * s * t, 3 * s * t * t, t * t * t},
           {-3 * s * s, 3 * s * (s - 2 * t), 3 * t * (2 * s - t), 3 * t * t},
           {6 * s, 6 * (t - 2 * s), 6 * (s - 2 * t), 6 * t}}};
}

template <typename T>
constexpr T weighted_sum(const std::array<double, 4>& w, T a, T b, T c, T d) {
  return (w[0] * a + w[1] * b) + (w[2] * c + w[3] * d);
}

/// A bicubic in Bezier form at `local` in [0, 1]^2, with derivatives by the cell's own parameters.
template <typename T>
Jet<T> evaluate_bezier(const Bicubic<T>& c, Vec2 local) {
  const auto in_u = bernstein(local.x);
  const auto in_v = bernstein(local.y);
  std::array<std::array<T, 4>, 3> rows;
  for (std::size_t d = 0; d < 3; ++d) {
    for (std::size_t b = 0; b < 4; ++b) {
      rows[d][b] = weighted_sum(in_u[d], c[4 * b], c[4 * b + 1], c[4 * b + 2], c[4 * b + 3]);
    }
  }
  const auto derivative = [&](std::size_t by_u, std::size_t by_v) {
    const auto& row = rows[by_u];
    return weighted_sum(in_v[by_v], row[0], row[1], row[2], row[3]);
  };
  return {derivative(0, 0), derivative(1, 0), derivative(0, 1),
          derivative(2, 0), derivative(1, 1), derivative(0, 2)};
}

constexpr Matrix4 transposed(const Matrix4& m) {
  Matrix4 result{};
  for (std::size_t r = 0; r < 4; ++r) {
    for (std::size_t c = 0; c < 4; ++c) result[c][r] = m[r][c];
  }
  return result;
}

/// Applies one matrix in u and another in v.
template <typename T>
Bicubic<T> transform(const Matrix4& in_u, const Matrix4& in_v, const Bicubic<T>& c) {
  Bicubic<T> half;
  for (std::size_t b = 0; b < 16; b += 4) {
    for (std::size_t a = 0; a < 4; ++a) {
      half[b + a] = weighted_sum(in_u[a], c[b], c[b + 1], c[b + 2], c[b + 3]);
    }
  }
  Bicubic<T> result;
  for (std::size_t b = 0; b < 4; ++b) {
    for (std::size_t a = 0; a < 4; ++a) {
      result[4 * b + a] = weighted_sum(in_v[b], half[a], half[4 + a], half[8 + a], half[12 + a]);
    }
  }
  return result;
}

}  // namespace defeature::spline
