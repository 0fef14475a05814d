#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "defeature/curve.h"
#include "outline/polyline.h"

namespace defeature::cad {

/// A smooth and nearly straight part of a curve.
struct Span {
  double from = 0;  ///< parameters of the curve
  double to = 0;
  outline::Segment chord;
  double sag = 0;  ///< about the furthest that the curve strays from the chord, and no less
  bool starts_at_corner = false;  ///< a kink, or an end of the curve
  bool ends_at_corner = false;
};

/// The spans of a whole curve, in order. Along each, x and y only rise or only fall, so the box of
/// its chord holds it.
std::vector<Span> spans_of(const Curve& curve);

std::pair<Span, Span> halves(const Curve& curve, const Span& span);

/// The parameter at which a span comes level with `point`, as seen across its chord; or of its
/// nearer end.
double parameter_beside(const Curve& curve, const Span& span, Vec2 point);

/// How far along each of two segments, from 0 to 1, they come nearest to each other.
std::pair<double, double> nearest_shares(const outline::Segment& a, const outline::Segment& b);

/// The greatest `measure` of some points along a span, which are in each of its polynomial pieces.
template <typename Measure>
double greatest_along(const Curve& curve, const Span& span, Measure measure) {
  const int samples = curve.degree() + 1;
  double greatest = 0;
  for (double from = span.from; from < span.to;) {
    const double to = std::min(span.to, *std::ranges::upper_bound(curve.knots(), from));
    for (int i = 0; i < samples; ++i)
      greatest = std::max(greatest, measure(curve.point(std::lerp(from, to, (i + 0.5) / samples))));
    from = to;
  }
  return greatest;
}

/// The parameter between `from` and `to` at which `is_past` turns true.
template <typename Predicate>
double bisect(double from, double to, Predicate is_past) {
  constexpr int digits = 52;  // of a double
  for (int step = 0; step < digits; ++step) {
    const double middle = (from + to) / 2;
    (is_past(middle) ? to : from) = middle;
  }
  return (from + to) / 2;
}

inline bool is_straight(const Curve& curve) { return curve.poles().size() == 2; }

}  // namespace defeature::cad
