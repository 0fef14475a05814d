#include "spline/quadrature.h"

#include <cmath>
#include <numbers>
#include <vector>

namespace defeature::spline {
namespace {

constexpr int most_points = 32;

// Newton's method on the Legendre polynomial, from the asymptotic position of each root.
std::vector<QuadraturePoint> make_rule(int n) {
  std::vector<QuadraturePoint> rule;
  for (int i = 0; i < n; ++i) {
    double x = -std::cos(std::numbers::pi * (i + 0.75) / (n + 0.5));
    double slope = 1;
    for (int step = 0; step < 6; ++step) {
      double value = 1;
      double lower = 0;
      for (int k = 1; k <= n; ++k) {
        const double next = ((2 * k - 1) * x * value - (k - 1) * lower) / k;
        lower = value;
        value = next;
      }
      slope = n * (x * value - lower) / (x * x - 1);
      x -= value / slope;
    }
    rule.push_back({(x + 1) / 2, 1 / ((1 - x * x) * slope * slope)});
  }
  return rule;
}

}  // namespace

std::span<const QuadraturePoint> gauss_legendre(int points) {
  static const auto rules = [] {
    std::vector<std::vector<QuadraturePoint>> all;
    for (int n = 0; n <= most_points; ++n) all.push_back(make_rule(n));
    return all;
  }();
  return rules.at(static_cast<std::size_t>(points));
}

}  // namespace defeature::spline
