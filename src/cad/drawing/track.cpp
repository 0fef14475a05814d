#include "cad/drawing/track.h"

#include <algorithm>

namespace defeature::cad {
namespace {

using Range = Gauge::Range;

/// Samples miss the peak of a span's distance from its arc by less than this factor.
constexpr double slack_margin = 2;

/// In sags. Levels give distances only near the arc.
constexpr double greatest_slack = 0.25;

/// In chords. A flatter span is as well known by its chord, and its arc would be mostly rounding.
constexpr double least_sag = 1e-6;

/// A quarter of an ellipse has the weight 0.71 and a parabola 1. Far from those, another part of
/// the conic runs close by, and its levels say nothing of the neighbours.
constexpr Range weights{0.6, 1.5};

/// The shares of a track's three poles in a point are affine functions of that point.
struct Shares {
  std::array<Vec2, 3> gradients;
  std::array<double, 3> values{};

  Shares(const Track& track, Vec2 point) {
    const std::array poles{track.chord.from, track.apex, track.chord.to};
    const double area = cross(poles[1] - poles[0], poles[2] - poles[0]);
    for (std::size_t i = 0; i < 3; ++i) {
      gradients[i] = left_of(poles[(i + 2) % 3] - poles[(i + 1) % 3]) / area;
      values[i] = dot(gradients[i], point - poles[(i + 1) % 3]);
    }
  }
};

}  // namespace

Box2 Track::bounds() const {
  Box2 box = chord.bounds();
  if (!is_straight()) box.add(apex);
  return box.grown(slack);
}

Track track_of(const Curve& curve, const Span& span) {
  const Track plain{span.chord, span.sag};
  if (span.sag <= least_sag * distance(span.chord.from, span.chord.to)) return plain;
  // The arc has the span's ends, its tangents there and its middle.
  const Vec2 from = curve.point(span.from);
  const Vec2 to = curve.point(span.to);
  const Vec2 leaving = outline::tangent_after(curve, span.from);
  const Vec2 arriving = outline::tangent_before(curve, span.to);
  Track arc{{from, to}, 0, from + cross(to - from, arriving) / cross(leaving, arriving) * leaving};
  const auto [first, middle, last] = Shares(arc, curve.point((span.from + span.to) / 2)).values;
  arc.weight = middle / (2 * std::sqrt(first * last));
  if (!(first > 0 && arc.weight > weights.low && arc.weight < weights.high)) return plain;
  const Gauge gauge = Gauge::along(arc);
  arc.slack = slack_margin * greatest_along(curve, span, [&](Vec2 point) {
                return std::abs(gauge.level(point)) / norm(gauge.gradient(point));
              });
  return arc.slack < greatest_slack * span.sag ? arc : plain;
}

Gauge Gauge::along(const Track& track) {
  const auto [from, to] = track.chord;
  if (track.is_straight()) return {from, from == to ? Vec2{1, 0} : left_of(normalized(to - from))};
  // On the arc, the shares of the poles meet middle^2 = 4 weight^2 first last.
  const Vec2 origin = ((from + to) / 2 + track.weight * track.apex) / (1 + track.weight);
  const Shares shares(track, origin);
  const auto [first, middle, last] = shares.gradients;
  const double factor = 2 * track.weight * track.weight;
  const Vec2 slope = 2 * (shares.values[1] * middle -
                          factor * (shares.values[0] * last + shares.values[2] * first));
  const double steepness = norm(slope);
  Gauge gauge(origin, slope / steepness);
  gauge.bend_ = {(middle.x * middle - factor * (first.x * last + last.x * first)) / steepness,
                 (middle.y * middle - factor * (first.y * last + last.y * first)) / steepness};
  return gauge;
}

Range Gauge::range(const Track& track, double reach) const {
  const Vec2 from = track.chord.from - origin_;
  const Vec2 to = track.chord.to - origin_;
  const double at_from = blossom(from, from);
  const double at_to = blossom(to, to);
  Range range{std::min(at_from, at_to), std::max(at_from, at_to)};
  const auto add = [&](double level) {
    range = {std::min(range.low, level), std::max(range.high, level)};
  };
  const auto steepness = [&](Vec2 offset) {
    const Vec2 slope = normal_ + 2 * bent(offset);
    return dot(slope, slope);
  };
  const double across = blossom(from, to);
  double steepest = std::max(steepness(from), steepness(to));
  if (!track.is_straight()) {
    // Along the arc the level is a rational quartic, which its Bernstein coefficients bound.
    const Vec2 apex = track.apex - origin_;
    const double pull = 2 * track.weight * track.weight;
    add(blossom(from, apex));
    add((across + pull * blossom(apex, apex)) / (1 + pull));
    add(blossom(apex, to));
    steepest = std::max(steepest, steepness(apex));
  } else if (across < range.low || across > range.high) {
    // Along a line it is a parabola, here with its vertex between the ends.
    add(std::lerp(at_from, across, (at_from - across) / (at_from - across + at_to - across)));
  }
  const double off = reach + track.slack;
  const double bend = std::abs(bend_[0].x) + std::abs(bend_[0].y) + std::abs(bend_[1].y);
  const double margin = off * (std::sqrt(steepest) + off * bend);
  return {range.low - margin, range.high + margin};
}

Range Gauge::range(const Box2& box) const {
  const Vec2 half = (box.high - box.low) / 2;
  const Vec2 centre = box.low + half;
  const Vec2 slope = gradient(centre);
  const double margin = std::abs(half.x * slope.x) + std::abs(half.y * slope.y) +
                        2 * std::abs(bend_[0].y) * half.x * half.y;
  const double in_x = bend_[0].x * half.x * half.x;
  const double in_y = bend_[1].y * half.y * half.y;
  const double middle = level(centre);
  return {middle - margin + std::min(in_x, 0.0) + std::min(in_y, 0.0),
          middle + margin + std::max(in_x, 0.0) + std::max(in_y, 0.0)};
}

bool are_apart(const Track& a, const Track& b, double reach) {
  const auto keeps_off = [&](const Track& own, const Track& other) {
    const Gauge gauge = Gauge::along(own);
    return !gauge.range(own, reach).overlaps(gauge.range(other));
  };
  return keeps_off(a, b) || keeps_off(b, a);
}

bool are_on_one_conic(const Track& a, const Track& b, double tolerance) {
  if (a.is_straight() || b.is_straight() || a.slack > tolerance) return false;
  const Gauge gauge = Gauge::along(a);
  const auto [low, high] = gauge.range(b);
  const double slope =
      std::min({1.0, norm(gauge.gradient(a.chord.from)), norm(gauge.gradient(a.chord.to))});
  return std::max(-low, high) <= (tolerance - a.slack) * slope;
}

}  // namespace defeature::cad
