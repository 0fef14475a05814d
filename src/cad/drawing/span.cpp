#include "cad/drawing/span.h"

#include <algorithm>
#include <array>

namespace defeature::cad {
namespace {

/// In radians. A span that turns less than this cannot meet itself or its neighbours.
constexpr double greatest_turn = 0.9;

/// Samples miss the peak of a cubic's wave by less than this factor.
constexpr double sag_margin = 1.3;

/// A tangent this near to an axis, in radians, is taken to run along it.
constexpr double along_axis = 1e-9;

Span with_sag(const Curve& curve, Span span) {
  span.sag = 0;
  if (is_straight(curve)) return span;
  span.sag =
      sag_margin * greatest_along(curve, span, [&](Vec2 p) { return span.chord.distance_to(p); });
  return span;
}

/// Adds the parameters at which x or y turns back.
void add_extremes(const Curve& curve, std::vector<double>& stops) {
  const std::size_t count = stops.size();
  for (std::size_t i = 1; i < count; ++i) {
    const Vec2 leaving = outline::tangent_after(curve, stops[i - 1]);
    const Vec2 arriving = outline::tangent_before(curve, stops[i]);
    for (const auto axis : {&Vec2::x, &Vec2::y}) {
      const auto [low, high] = std::minmax(leaving.*axis, arriving.*axis);
      if (low > -along_axis || high < along_axis) continue;
      stops.push_back(bisect(stops[i - 1], stops[i], [&](double t) {
        return (curve.jet(t).first.*axis > 0) == (arriving.*axis > 0);
      }));
    }
  }
  std::ranges::sort(stops);
}

}  // namespace

std::vector<Span> spans_of(const Curve& curve) {
  if (is_straight(curve)) return {{0, 1, {curve.start(), curve.end()}, 0, true, true}};
  std::vector<double> stops = outline::flatten(curve, {.turn = greatest_turn});
  if (curve.degree() > 1) add_extremes(curve, stops);
  const std::vector<double> kinks = outline::kinks(curve);
  const auto is_corner = [&](double t) {
    return t == 0 || t == 1 || std::ranges::binary_search(kinks, t);
  };
  std::vector<Span> spans;
  for (std::size_t i = 1; i < stops.size(); ++i) {
    const double from = stops[i - 1];
    const double to = stops[i];
    spans.push_back(with_sag(
        curve,
        {from, to, {curve.point(from), curve.point(to)}, 0, is_corner(from), is_corner(to)}));
  }
  return spans;
}

std::pair<Span, Span> halves(const Curve& curve, const Span& span) {
  Span first = span;
  Span second = span;
  first.to = second.from = (span.from + span.to) / 2;
  first.chord.to = second.chord.from = curve.point(first.to);
  first.ends_at_corner = second.starts_at_corner = false;
  return {with_sag(curve, first), with_sag(curve, second)};
}

double parameter_beside(const Curve& curve, const Span& span, Vec2 point) {
  const double share = span.chord.project(point);
  if (share == 0 || share == 1 || (is_straight(curve) && curve.weights().empty()))
    return std::lerp(span.from, span.to, share);
  const Vec2 along = span.chord.to - span.chord.from;
  return bisect(span.from, span.to,
                [&](double t) { return dot(curve.point(t) - point, along) > 0; });
}

std::pair<double, double> nearest_shares(const outline::Segment& a, const outline::Segment& b) {
  using Shares = std::pair<double, double>;
  const Vec2 u = a.to - a.from;
  const Vec2 v = b.to - b.from;
  const double across = cross(u, v);
  const double crossing =
      across == 0 ? 0 : std::clamp(cross(b.from - a.from, v) / across, 0.0, 1.0);
  const std::array<Shares, 5> candidates{{{crossing, b.project(a.from + crossing * u)},
                                          {0, b.project(a.from)},
                                          {1, b.project(a.to)},
                                          {a.project(b.from), 0},
                                          {a.project(b.to), 1}}};
  return std::ranges::min(candidates, {}, [&](Shares shares) {
    const Vec2 gap = (a.from + shares.first * u) - (b.from + shares.second * v);
    return dot(gap, gap);
  });
}

}  // namespace defeature::cad
