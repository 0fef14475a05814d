// Finding the spans near a span, among families whose boxes all overlap.

#include "cad/drawing/span_tree.h"

#include <gtest/gtest.h>

#include <functional>
#include <numbers>
#include <random>
#include <set>

#include "outline/box_tree.h"

namespace defeature::test {
namespace {

using Curves = std::vector<Curve>;
using std::numbers::pi;

Vec2 heading(double angle) { return {std::cos(angle), std::sin(angle)}; }

Curves hatching(int count, Vec2 start, Vec2 step, Vec2 along) {
  Curves lines;
  lines.reserve(static_cast<std::size_t>(count));
  for (int i = 0; i < count; ++i)
    lines.push_back(
        Curve::line(start + 1.0 * i / count * step, start + 1.0 * i / count * step + along));
  return lines;
}

Curves nest(int count, Vec2 centre, double drift) {
  Curves circles;
  for (int i = 1; i <= count; ++i) {
    const Vec2 own = centre + Vec2{drift * i / count, 0};
    circles.push_back(Curve::arc(own, own + (0.2 + 1.0 * i / count) * heading(i), 2 * pi));
  }
  return circles;
}

/// Its ellipses grow rounder, so that no two are alike.
Curves nest_of_ellipses(int count, double turn) {
  Curves ellipses;
  for (int i = 1; i <= count; ++i) {
    const Curve circle = Curve::arc({}, heading(i), 2 * pi);
    const double size = 0.1 + 1.0 * i / count;
    std::vector<Vec2> poles = circle.poles();
    for (Vec2& pole : poles)
      pole = (size + 0.5) * pole.x * heading(turn) + size * pole.y * left_of(heading(turn));
    ellipses.emplace_back(2, circle.knots(), poles, circle.weights());
  }
  return ellipses;
}

/// With evenly spaced knots.
Curve spline(int degree, const std::vector<Vec2>& poles) {
  const int pieces = static_cast<int>(poles.size()) - degree;
  std::vector<double> knots;
  for (int i = -degree; i <= pieces + degree; ++i) knots.push_back(std::clamp(i, 0, pieces));
  return {degree, knots, poles};
}

Curves both(Curves one, const Curves& other) {
  one.insert(one.end(), other.begin(), other.end());
  return one;
}

struct Spans {
  std::vector<cad::Track> tracks;
  std::vector<std::pair<Vec2, std::size_t>> points;  ///< each with its span

  explicit Spans(const Curves& curves, int steps = 0) {
    for (const Curve& curve : curves) {
      for (const cad::Span& span : cad::spans_of(curve)) {
        for (int i = 0; steps > 0 && i <= steps; ++i)
          points.emplace_back(curve.point(std::lerp(span.from, span.to, 1.0 * i / steps)),
                              tracks.size());
        tracks.push_back(cad::track_of(curve, span));
      }
    }
  }
};

TEST(Track, HoldsEveryPointOfItsSpan) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> any(-1, 1);
  std::size_t arcs = 0;
  for (int trial = 0; trial < 400; ++trial) {
    // From a tangle to a gentle bow with small bumps, whose spans pass many knots.
    const double roughness = std::pow(0.1, trial % 5);
    std::vector<Vec2> poles(30);
    for (std::size_t i = 0; i < poles.size(); ++i)
      poles[i] =
          10 * heading(0.05 * static_cast<double>(i)) + roughness * Vec2{any(random), any(random)};
    const Curve curve = spline(2 + trial % 4, poles);
    for (const cad::Span& span : cad::spans_of(curve)) {
      const cad::Track track = cad::track_of(curve, span);
      arcs += track.is_straight() ? 0 : 1;
      const cad::Gauge gauge = cad::Gauge::along(track);
      const auto [low, high] = gauge.range(track, 1e-12);
      for (int i = 0; i <= 100; ++i) {
        const Vec2 point = curve.point(std::lerp(span.from, span.to, i / 100.0));
        ASSERT_TRUE(gauge.level(point) >= low && gauge.level(point) <= high) << "trial " << trial;
        ASSERT_TRUE(track.bounds().grown(1e-12).overlaps({point, point})) << "trial " << trial;
      }
    }
  }
  EXPECT_GT(arcs, 1000U);
}

TEST(SpanTree, FindsEverySpanThatHasAPointWithinReach) {
  constexpr double reach = 0.02;
  std::size_t near_pairs = 0;
  for (unsigned seed = 0; seed < 4; ++seed) {
    std::mt19937 random(seed);
    std::uniform_real_distribution<double> any(-1, 1);
    const auto point = [&] { return Vec2{any(random), any(random)}; };
    Curves curves = both(
        both(nest(25, point(), 0), nest(15, point(), any(random))),
        both(hatching(60, point(), point(), point()), hatching(60, point(), point(), point())));
    for (int i = 0; i < 10; ++i)
      curves.emplace_back(2, std::vector<double>{0, 0, 0, 1, 1, 1},
                          std::vector{point(), point(), point()}, std::vector<double>{1, 0.5, 1});
    curves = both(curves, nest_of_ellipses(20, any(random)));
    for (int degree = 2; degree <= 5; ++degree)
      curves.push_back(spline(degree, {point(), point(), point(), point(), point(), point()}));
    const Spans spans(curves, 24);
    const cad::SpanTree tree(spans.tracks, reach);
    std::vector<std::set<std::size_t>> found(spans.tracks.size());
    for (std::size_t a = 0; a < found.size(); ++a)
      tree.near(spans.tracks[a], [&](std::size_t b) { found[a].insert(b); });
    std::vector<Box2> boxes;
    boxes.reserve(spans.points.size());
    for (const auto& [at, span] : spans.points) boxes.push_back({at, at});
    const outline::BoxTree points(boxes);
    for (const auto& from : spans.points) {
      points.overlapping(Box2{from.first, from.first}.grown(reach), [&](std::size_t index) {
        const auto& [to, other] = spans.points[index];
        if (other == from.second || distance(from.first, to) > reach) return;
        ++near_pairs;
        ASSERT_TRUE(found[from.second].contains(other)) << "seed " << seed;
      });
    }
  }
  EXPECT_GT(near_pairs, 5000U);
}

TEST(SpanTree, TenTimesTheCurvesTakeAtMostFifteenTimesTheWork) {
  const auto work = [](const Curves& curves) {
    const Spans spans(curves);
    const cad::SpanTree tree(spans.tracks, 1e-7);
    std::size_t glances = 0;
    for (const cad::Track& track : spans.tracks) glances += tree.near(track, [](std::size_t) {});
    return glances;
  };
  const std::vector<std::function<Curves(int)>> families{
      [](int count) {
        return hatching(count, {}, {1, 0}, {1, 1});
      },
      [](int count) {
        return nest(count, {3, 4}, 0);
      },
      [](int count) {
        return nest(count, {3, 4}, 0.5);
      },
      [](int count) { return nest_of_ellipses(count, 0.4); },
      [](int count) {  // a herringbone, turned
        return both(hatching(count, {}, heading(0.3), heading(1.1)),
                    hatching(count, {}, heading(0.3), heading(-0.5)));
      },
      [](int count) {  // a hatching beside short strokes
        return both(hatching(count, {}, {1, 0}, {1, 1}),
                    hatching(count, {0, 0.1}, {0.8, 0.8}, {0, 0.001}));
      },
      [](int count) {  // the graduations of a dial
        Curves lines;
        for (int i = 0; i < count; ++i)
          lines.push_back(
              Curve::line(heading(2 * pi * i / count), 2 * heading(2 * pi * i / count)));
        return lines;
      }};
  for (std::size_t i = 0; i < families.size(); ++i)
    EXPECT_LT(work(families[i](5000)), 15 * work(families[i](500))) << "family " << i;
}

}  // namespace
}  // namespace defeature::test
