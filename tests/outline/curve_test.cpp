#include "defeature/curve.h"

#include <gtest/gtest.h>

#include <numbers>

#include "defeature/error.h"
#include "outline/crossings.h"
#include "outline/polyline.h"
#include "support/shapes.h"

namespace defeature {
namespace {

constexpr double pi = std::numbers::pi;

Curve rational_cubic() {
  return {3,
          {0, 0, 0, 0, 1, 2, 2, 5, 5, 5, 5},
          {{0, 0}, {1, 2}, {2, -1}, {4, 1}, {5, 3}, {6, 0}, {8, 1}},
          {1, 2, 0.5, 1, 3, 1, 1}};
}

TEST(Curve, ArcsLieOnTheirCircle) {
  const Curve arc = Curve::arc({1, 2}, {4, 2}, -4.0);
  for (int i = 0; i <= 20; ++i) EXPECT_NEAR(distance(arc.point(i / 20.0), {1, 2}), 3, 1e-13);
  EXPECT_NEAR(length(arc), 12, 1e-10);
}

TEST(Curve, DerivativesMatchFiniteDifferences) {
  const Curve curve = rational_cubic();
  const double h = 1e-5;
  for (const double t : {0.1, 0.3, 0.77}) {
    const Curve::Jet jet = curve.jet(t);
    EXPECT_LT(distance(jet.first, (curve.point(t + h) - curve.point(t - h)) / (2 * h)), 1e-5);
    EXPECT_LT(distance(jet.second, (curve.jet(t + h).first - curve.jet(t - h).first) / (2 * h)),
              1e-3);
  }
}

TEST(Curve, SegmentsAndReversalKeepThePoints) {
  const Curve curve = rational_cubic();
  const Curve part = curve.segment(0.13, 0.9);
  for (int i = 0; i <= 20; ++i) {
    const double s = i / 20.0;
    EXPECT_LT(distance(part.point(s), curve.point(0.13 + 0.77 * s)), 1e-12);
    EXPECT_LT(distance(curve.reversed().point(s), curve.point(1 - s)), 1e-12);
  }
}

TEST(Curve, RefusesKnotsThatAreNotClamped) {
  EXPECT_THROW(Curve(1, {0, 1, 2, 3}, {{0, 0}, {1, 0}}), UsageError);
}

TEST(Face, MeasuresAnAnnulus) {
  const Face face = test::transformed(
      {{test::circle({0, 0}, 2), test::reversed(test::circle({0, 0}, 1))}}, 1, 0.3, {5, 0});
  EXPECT_NEAR(area(face), 3 * pi, 1e-10);
  EXPECT_NEAR(model_bounds(face).high.x, 7, 1e-12);
  EXPECT_NEAR(model_bounds(face).low.y, -2, 1e-12);
  EXPECT_EQ(control_points(face), 4U);
}

TEST(Polyline, ChordsMeetTheSagAndStopAtKinks) {
  const Curve arc = Curve::arc({0, 0}, {1, 0}, pi);
  const auto t = outline::flatten(arc, {.sag = 1e-4});
  for (std::size_t i = 1; i < t.size(); ++i) {
    EXPECT_LE(1 - norm(lerp(arc.point(t[i - 1]), arc.point(t[i]), 0.5)), 1.01e-4);
  }
  const Curve bent(1, {0, 0, 0.3, 1, 1}, {{0, 0}, {1, 0}, {2, 0.01}});
  EXPECT_EQ(outline::flatten(bent, {}), (std::vector{0.0, 0.3, 1.0}));
}

TEST(Crossings, FindsABowTieAndANearTouch) {
  const std::vector<std::vector<Vec2>> bow_tie{{{0, 0}, {1, 1}, {1, 0}, {0, 1}}};
  EXPECT_EQ(outline::find_crossings(bow_tie).size(), 1U);
  const std::vector<std::vector<Vec2>> close{{{0, 0}, {4, 0}, {0, 4}}, {{1, 0.01}, {1, 1}, {2, 1}}};
  EXPECT_TRUE(outline::find_crossings(close).empty());
  EXPECT_FALSE(outline::find_crossings(close, 0.02).empty());
}

}  // namespace
}  // namespace defeature
