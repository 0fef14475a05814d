#include "mapping/layout/measured_curve.h"

#include <utility>

#include "outline/polyline.h"
#include "spline/quadrature.h"

namespace defeature::mapping::layout {
namespace {

constexpr int deepest_split = 12;

bool is_straight(const Curve& curve) {
  const outline::Segment chord{curve.start(), curve.end()};
  const double rounding = 1e-11 * distance(chord.from, chord.to) + 1e-15 * norm(chord.from);
  return std::ranges::all_of(curve.poles(),
                             [&](Vec2 pole) { return chord.distance_to(pole) <= rounding; });
}

/// The index of the interval of an ascending table that holds `value`.
std::size_t interval_of(const std::vector<double>& table, double value) {
  const auto after = std::upper_bound(table.begin() + 1, table.end() - 1, value);
  return static_cast<std::size_t>(after - table.begin()) - 1;
}

}  // namespace

MeasuredCurve::MeasuredCurve(Curve curve)
    : curve_(std::move(curve)), straight_(is_straight(curve_)) {
  if (straight_) {
    curve_ = Curve::line(curve_.start(), curve_.end());
    parameters_.push_back(1);
    lengths_.push_back(distance(curve_.start(), curve_.end()));
    return;
  }
  const std::vector<double> breaks = curve_.breaks();
  for (std::size_t i = 1; i < breaks.size(); ++i) tabulate(breaks[i - 1], breaks[i], 0);
}

double MeasuredCurve::length_between(double from, double to) const {
  double sum = 0;
  for (const auto& gauss : spline::gauss_legendre(4)) {
    sum += gauss.weight * norm(curve_.jet(from + gauss.at * (to - from)).first);
  }
  return sum * (to - from);
}

void MeasuredCurve::tabulate(double from, double to, int depth) {
  const double middle = (from + to) / 2;
  const double whole = length_between(from, to);
  const double halves = length_between(from, middle) + length_between(middle, to);
  if (depth < deepest_split && std::abs(whole - halves) > 1e-8 * (halves + lengths_.back())) {
    tabulate(from, middle, depth + 1);
    tabulate(middle, to, depth + 1);
    return;
  }
  parameters_.push_back(to);
  lengths_.push_back(lengths_.back() + whole);
}

double MeasuredCurve::length_at(double parameter) const {
  if (straight_) return parameter * length();
  const std::size_t i = interval_of(parameters_, parameter);
  return lengths_[i] + length_between(parameters_[i], parameter);
}

// Newton's method, which falls back on bisection where the speed vanishes.
double MeasuredCurve::parameter_at(double length) const {
  if (length <= 0) return 0;
  if (length >= lengths_.back()) return 1;
  if (straight_) return length / lengths_.back();
  const std::size_t i = interval_of(lengths_, length);
  const double whole = lengths_[i + 1] - lengths_[i];
  double low = parameters_[i];
  double high = parameters_[i + 1];
  double t = low + (high - low) * (length - lengths_[i]) / whole;
  for (int step = 0; step < 50; ++step) {
    const double excess = lengths_[i] + length_between(parameters_[i], t) - length;
    (excess > 0 ? high : low) = t;
    const double next = t - excess / norm(curve_.jet(t).first);
    const bool inside = next >= low && next <= high;
    if (std::abs(excess) < 1e-6 * whole) return inside ? next : t;
    t = inside ? next : (low + high) / 2;
  }
  return t;
}

Vec2 MeasuredCurve::point_at(double length) const { return curve_.point(parameter_at(length)); }

}  // namespace defeature::mapping::layout
