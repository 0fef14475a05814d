#include <gtest/gtest.h>

#include <complex>
#include <functional>
#include <numbers>
#include <random>

#include "mapping/certificate.h"
#include "mapping/harmonic_map.h"

namespace defeature::mapping {
namespace {

using spline::DyadicKnots;
using spline::HierarchicalMesh;
using spline::ThbPatch;
using Shape = std::function<Vec2(Vec2)>;

constexpr double pi = std::numbers::pi;

/// The control points are the shape's values at the Greville points.
ThbPatch sampled(const HierarchicalMesh& mesh, const Shape& shape) {
  ThbPatch patch{spline::ThbBasis(mesh), {}};
  for (std::size_t f = 0; f < patch.basis.size(); ++f) {
    patch.points.push_back(shape(patch.basis.greville(f)));
  }
  return patch;
}

ThbPatch sampled(int spans, const Shape& shape) {
  return sampled({DyadicKnots::uniform(spans), DyadicKnots::uniform(spans)}, shape);
}

double least_sampled_sine(const ThbPatch& patch, int samples) {
  double least = 1;
  for (int j = 0; j <= samples; ++j) {
    for (int i = 0; i <= samples; ++i) {
      const auto jet = patch.jet(Vec2{1.0 * i, 1.0 * j} / samples);
      least = std::min(least, scaled_jacobian(jet.du, jet.dv));
    }
  }
  return least;
}

void expect_valid_with_the_same_boundary(const std::optional<CertifiedPatch>& mapped,
                                         const ThbPatch& given) {
  ASSERT_TRUE(mapped);
  EXPECT_GT(mapped->min_scaled_jacobian, 0);
  EXPECT_GT(least_sampled_sine(mapped->patch, 101), 0);
  for (const spline::Side side : spline::all_sides) {
    for (int i = 0; i <= 97; ++i) {
      const Vec2 at = spline::point_on(side, i / 97.0);
      EXPECT_LT(distance(mapped->patch.point(at), given.point(at)), 1e-12);
    }
  }
}

/// A square whose south side has a deep, leaning bay.
Vec2 bay(Vec2 p) {
  const double bump = p.y == 0 ? std::exp(-60 * (p.x - 0.5) * (p.x - 0.5)) : 0;
  return {p.x + 0.45 * bump, p.y + 1.0 * bump};
}

TEST(Certificate, AgreesWithDenseSamplesOnRandomCells) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> noise(-0.22, 0.22);
  int valid = 0;
  for (int trial = 0; trial < 300; ++trial) {
    const ThbPatch patch = sampled(1, [&](Vec2 p) {
      return p + Vec2{noise(random), noise(random)};
    });
    const Certificate certificate = certify(patch);
    const double least = least_sampled_sine(patch, 40);
    if (std::abs(least) < 0.01) continue;
    EXPECT_EQ(certificate.valid(), least > 0) << trial;
    valid += certificate.valid() ? 1 : 0;
  }
  EXPECT_GT(valid, 30);
  EXPECT_LT(valid, 270);
}

TEST(Certificate, FindsAFoldBetweenItsSamples) {
  // x = (u - 0.4)^3 - slope u runs backwards only where |u - 0.4| < sqrt(slope / 3).
  const auto net_with = [](double slope) {
    const std::array<double, 4> cube{-0.064, 0.096, -0.144, 0.216};
    spline::BezierNet net;
    for (int b = 0; b < 4; ++b) {
      for (int a = 0; a < 4; ++a) net[4 * b + a] = {cube[a] - slope * a / 3, b / 3.0};
    }
    return net;
  };
  EXPECT_FALSE(has_positive_jacobian(net_with(1e-7)));
  EXPECT_FALSE(has_positive_jacobian(net_with(0)));
  EXPECT_TRUE(has_positive_jacobian(net_with(-1e-3)));
  EXPECT_DOUBLE_EQ(min_scaled_jacobian(net_with(1e-7)), 1);
}

TEST(Certificate, NamesTheFoldedCellsAndTheLeastSine) {
  ThbPatch patch = sampled(8, [](Vec2 p) { return Vec2{p.x + p.y, p.y}; });
  EXPECT_NEAR(certify(patch).min_scaled_jacobian, std::sqrt(0.5), 1e-12);
  patch.points.back() -= {0.2, 0.1};
  EXPECT_EQ(certify(patch).failed, std::vector<std::size_t>{63});
}

TEST(HarmonicMap, ConvergesToAConformalMap) {
  // The inverse of exp is harmonic. Stretched, it still is, but exp itself no longer is.
  const auto sector = [](Vec2 p) {
    const std::complex<double> z = std::exp(std::complex<double>(0.7 * p.x, 3 * p.y));
    return Vec2{z.real(), z.imag()};
  };
  const auto error = [&](int spans) {
    const auto mapped = map_interior(sampled(spans, sector));
    return distance(mapped.value().patch.point({0.4, 0.55}), sector({0.4, 0.55}));
  };
  // The boundary is sampled to second order.
  EXPECT_NEAR(error(8) / error(16), 4, 0.5);
  EXPECT_LT(error(16), 0.01);
}

TEST(HarmonicMap, RefinementAloneCuresFolds) {
  const ThbPatch given = sampled(8, bay);
  EXPECT_FALSE(map_interior(
      given, {.newton_refinements = 0, .barrier_refinements = 0, .max_barrier_steps = 0}));
  const auto mapped = map_interior(given, {.barrier_refinements = 0, .max_barrier_steps = 0});
  expect_valid_with_the_same_boundary(mapped, given);
  EXPECT_GT(mapped.value().patch.basis.size(), given.basis.size());
}

TEST(HarmonicMap, TheBarrierAloneCuresFolds) {
  const ThbPatch given = sampled(8, bay);
  const auto mapped = map_interior(given, {.newton_refinements = 0, .barrier_refinements = 0});
  expect_valid_with_the_same_boundary(mapped, given);
  EXPECT_EQ(mapped.value().patch.basis.size(), given.basis.size());
}

TEST(HarmonicMap, MapsEveryConvexQuadrilateralOnOneCell) {
  std::mt19937 random(2);
  std::uniform_real_distribution<double> unit(0, 1);
  for (int trial = 0; trial < 500; ++trial) {
    const double stretch = std::pow(1000, unit(random));
    std::array<Vec2, 4> corners;
    for (int i = 0; i < 4; ++i) {
      const double turn = (i + 0.98 * unit(random)) * pi / 2;
      corners[i] = {stretch * std::cos(turn), std::sin(turn)};
    }
    const auto mapped = map_interior(
        spline::bilinear_patch({DyadicKnots::uniform(1), DyadicKnots::uniform(1)}, corners),
        {.newton_refinements = 0, .barrier_refinements = 0});
    EXPECT_TRUE(mapped) << trial;
  }
}

TEST(HarmonicMap, IsTheSameWhenTurnedScaledAndMoved) {
  const auto move = [](Vec2 p) { return 1e3 * (0.6 * p + 0.8 * left_of(p)) + Vec2{1e5, -2e5}; };
  const auto here = map_interior(sampled(8, bay));
  const auto there = map_interior(sampled(8, [&](Vec2 p) { return move(bay(p)); }));
  EXPECT_LT(
      distance(move(here.value().patch.point({0.3, 0.4})), there.value().patch.point({0.3, 0.4})),
      0.1);
}

TEST(HarmonicMap, RefusesWhatHasNoValidMap) {
  const HierarchicalMesh mesh(DyadicKnots::uniform(2), DyadicKnots::uniform(2));
  const auto maps = [&](const std::array<Vec2, 4>& corners) {
    return map_interior(spline::bilinear_patch(mesh, corners)).has_value();
  };
  EXPECT_FALSE(maps({{{0, 0}, {1, 0}, {0.3, 0.3}, {0, 1}}})) << "re-entrant";
  EXPECT_FALSE(maps({{{0, 0}, {1, 0}, {0.5, 0.5}, {0, 1}}})) << "flat";
  EXPECT_FALSE(maps({{{0, 0}, {0, 1}, {1, 1}, {1, 0}}})) << "clockwise";
  const auto crossed = [](Vec2 p) { return Vec2{p.x, p.y + 3 * (1 - p.y) * std::sin(pi * p.x)}; };
  EXPECT_FALSE(map_interior(sampled(2, crossed), {.max_functions = 150}));
}

TEST(HarmonicMap, HoldsOrMovesTheLinesOfTripleKnots) {
  const DyadicKnots knots({0, 0, 0, 0, 0.25, 0.5, 0.5, 0.5, 0.75, 1, 1, 1, 1});
  // A chevron, with a re-entrant corner where the knot meets the south side.
  const ThbPatch given = sampled({knots, knots}, [](Vec2 p) {
    return Vec2{p.x, p.y - (1 + 0.2 * p.y * (1 - p.y)) * std::abs(p.x - 0.5)};
  });
  expect_valid_with_the_same_boundary(map_interior(given), given);
  const auto held = map_interior(given, {.hold_triple_knots = true});
  expect_valid_with_the_same_boundary(held, given);
  for (const Vec2 at : {Vec2{0.5, 0.3}, Vec2{0.1, 0.5}, Vec2{0.8, 0.5}}) {
    EXPECT_LT(distance(held.value().patch.point(at), given.point(at)), 1e-13);
  }
}

TEST(HarmonicMap, AWarmStartKeepsTheRefinementsAndFollowsTheBoundary) {
  const ThbPatch previous = map_interior(sampled(8, bay)).value().patch;
  const ThbPatch target = sampled(8, [](Vec2 p) { return bay(p) + Vec2{0.1 * p.y, 0.2}; });
  const ThbPatch start = follow_boundary(previous, target);
  EXPECT_EQ(start.basis.size(), previous.basis.size());
  EXPECT_LT(distance(start.point({0.3, 0.5}), previous.point({0.3, 0.5}) + Vec2{0.05, 0.2}), 1e-12);
  expect_valid_with_the_same_boundary(map_interior(start, {.warm_start = true}), target);
}

}  // namespace
}  // namespace defeature::mapping
