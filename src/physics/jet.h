#pragma once

#include <array>
#include <cmath>
#include <cstddef>

#include "defeature/vec.h"

namespace defeature::physics {

/// The unknown is a number, or a vector in the face's plane.
constexpr std::size_t most_components = 2;
/// A component's value, and its derivatives by the plane's x and y.
constexpr std::size_t slots = 3;
constexpr std::size_t jet_size = most_components * slots;

/// The unknown at a point, component after component; or the factors of a linear function of that.
using Jet = std::array<double, jet_size>;

constexpr Vec2 value_of(const Jet& jet) { return {jet[0], jet[slots]}; }
constexpr Vec2 gradient_of(const Jet& jet, std::size_t component = 0) {
  return {jet[slots * component + 1], jet[slots * component + 2]};
}
/// The derivative of each component along `way`.
constexpr Vec2 slope_along(const Jet& jet, Vec2 way) {
  return {dot(gradient_of(jet, 0), way), dot(gradient_of(jet, 1), way)};
}
/// The jet that the same gradients give a `step` away.
constexpr Jet moved(Jet jet, Vec2 step) {
  const Vec2 change = slope_along(jet, step);
  jet[0] += change.x;
  jet[slots] += change.y;
  return jet;
}
constexpr double inner(const Jet& a, const Jet& b) {
  double sum = 0;
#pragma GCC unroll 6
  for (std::size_t i = 0; i < jet_size; ++i) sum += a[i] * b[i];
  return sum;
}
constexpr void add_to(Jet& sum, double factor, const Jet& term) {
#pragma GCC unroll 6
  for (std::size_t i = 0; i < jet_size; ++i) sum[i] += factor * term[i];
}

/// The state u and the adjoint p at a point. The adjoint solves a(v, p) = J'(u) v for all v, so a
/// small extra load s changes the quantity J by the integral of s p.
struct Pair {
  Jet state{};
  Jet adjoint{};
};

/// The weak form at a point: a(u, v) = v . matrix u, l(v) = load . v, m(u, v) = mass u v.
struct Terms {
  std::array<Jet, jet_size> matrix{};
  Jet load{};
  double mass = 0;

  constexpr Jet times(const Jet& u) const {
    Jet result{};
#pragma GCC unroll 6
    for (std::size_t i = 0; i < jet_size; ++i) add_to(result, u[i], matrix[i]);
    return result;
  }
  /// Adds `factor (a . v) (b . u)`.
  constexpr void add_product(double factor, const Jet& a, const Jet& b) {
    for (std::size_t i = 0; i < jet_size; ++i) {
      if (a[i] != 0) add_to(matrix[i], factor * a[i], b);
    }
  }
};

/// A function of the jet with its derivatives, which follow it through arithmetic.
struct Linear {
  double value = 0;
  Jet slope{};

  static constexpr Linear of(const Jet& factors, const Jet& jet) {
    return {inner(factors, jet), factors};
  }
  friend constexpr Linear operator*(double s, const Linear& a) {
    Linear result{s * a.value};
    add_to(result.slope, s, a.slope);
    return result;
  }
  friend constexpr Linear operator+(Linear a, const Linear& b) {
    a.value += b.value;
    add_to(a.slope, 1, b.slope);
    return a;
  }
  friend constexpr Linear operator-(const Linear& a, const Linear& b) { return a + -1 * b; }
  friend constexpr Linear operator*(const Linear& a, const Linear& b) {
    Linear result = a.value * b;
    add_to(result.slope, b.value, a.slope);
    return result;
  }
};

/// At zero, where a length has no derivative, the slope is zero.
inline Linear root(const Linear& a) {
  if (!(a.value > 0)) return {};
  Linear result = 0.5 / std::sqrt(a.value) * a;
  result.value *= 2;
  return result;
}

}  // namespace defeature::physics
