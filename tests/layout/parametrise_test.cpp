#include "mapping/parametrise.h"

#include <gtest/gtest.h>

#include <numbers>

#include "defeature/cad.h"
#include "defeature/error.h"
#include "layout/geometry_checks.h"
#include "layout/random_face.h"
#include "support/shapes.h"

namespace defeature::test {
namespace {

using mapping::MultiPatch;
constexpr double pi = std::numbers::pi;

MultiPatch parametrise(const Face& face, std::vector<outline::ConditionId> conditions = {}) {
  conditions.resize(edge_count(face));
  return mapping::parametrise(outline::make_domain(face, conditions));
}

void expect_valid(const MultiPatch& geometry, const Face& face, double least_quality) {
  const GeometryMeasures measures = measure(geometry, face);
  const double size = model_bounds(face).diagonal();
  EXPECT_TRUE(measures.certified);
  EXPECT_TRUE(measures.sides_used_once);
  EXPECT_LT(measures.interface_gap, 1e-11 * size);
  EXPECT_LT(measures.boundary_error, 1e-6 * size);
  EXPECT_NEAR(measures.area / area(face), 1, 1e-5);
  EXPECT_GT(measures.min_scaled_jacobian, least_quality);
}

/// Also turned, shrunk and moved away from the origin.
void expect_layout(const Face& face, std::size_t most_patches, double least_quality) {
  for (const Face& placed : {face, transformed(face, 0.01, 0.7, {3, -2})}) {
    const MultiPatch geometry = parametrise(placed);
    expect_valid(geometry, placed, least_quality);
    EXPECT_LE(geometry.patches.size(), most_patches);
  }
}

bool has_vertex(const MultiPatch& geometry, Vec2 point) {
  return std::ranges::any_of(geometry.boundaries, [&](const mapping::BoundarySide& boundary) {
    const Curve side = geometry.patches[boundary.where.patch].side_curve(boundary.where.side);
    return distance(side.start(), point) < 1e-12 || distance(side.end(), point) < 1e-12;
  });
}

/// A 3 x 1 rectangle whose north side is the given chain, from (3, 1) to (0, 1).
Face with_north(const std::vector<Curve>& north) {
  Loop loop = rectangle({0, 0}, {3, 1});
  loop.erase(loop.begin() + 2);
  for (const Curve& curve : north) loop.insert(loop.end() - 1, {curve});
  return {{loop}};
}

Curve wave(int spans, double height) {
  std::vector<double> knots(3, 0.0);
  for (int k = 0; k <= spans; ++k) knots.push_back(k);
  knots.insert(knots.end(), 3, spans);
  std::vector<Vec2> poles;
  for (std::size_t k = 0; k + 4 < knots.size(); ++k) {
    const double t = (knots[k + 1] + knots[k + 2] + knots[k + 3]) / (3 * spans);
    poles.push_back({3 * (1 - t), 1 + height * std::sin(8 * pi * t)});
  }
  return Curve(3, knots, poles).with_ends({3, 1}, {0, 1});
}

TEST(OnePatch, ServesRectanglesOfAnyLength) {
  expect_layout({{rectangle({0, 0}, {2, 1})}}, 1, 0.999);
  expect_layout({{rectangle({0, 0}, {1000, 1})}}, 1, 0.999);
}

TEST(OnePatch, ServesAWavySide) { expect_layout(with_north({wave(80, 0.1)}), 1, 0.3); }

TEST(OnePatch, HoldsACubicOfFewKnotsExactly) {
  const Curve north = wave(13, 0.1);
  const Face face = with_north({north});
  const MultiPatch geometry = parametrise(face);
  ASSERT_EQ(geometry.patches.size(), 1U);
  EXPECT_NEAR(measure(geometry, face).area, area(face), 1e-13);
  const Curve side = geometry.patches[0].side_curve(spline::Side::north).reversed();
  for (const double t : {0.03, 0.31, 0.5, 0.94}) {
    EXPECT_LT(distance(side.point(t), north.point(t)), 1e-13);
  }
}

TEST(OnePatch, ServesAnUnevenSplineThatOverhangs) {
  const Curve north(3, {0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 6, 6, 6},
                    {{3, 1},
                     {2.8, 1},
                     {2.6, 0.9},
                     {2.7, 1.2},
                     {2.5, 1.1},
                     {0.6, 0.9},
                     {0.3, 1.2},
                     {0.1, 0.9},
                     {0, 1}});
  expect_layout(with_north({north}), 1, 0.05);
}

TEST(OnePatch, ServesGentleCornersAndSmoothJoints) {
  expect_layout(with_north({Curve::line({3, 1}, {2, 1.2}), Curve::line({2, 1.2}, {1, 0.9}),
                            Curve::line({1, 0.9}, {0, 1})}),
                1, 0.8);
  const Curve bend(2, {0, 0, 0, 1, 1, 1}, {{2, 1.2}, {1, 1.4}, {0, 1}});
  expect_layout(with_north({Curve::line({3, 1}, {2, 1.2}), bend}), 1, 0.8);
}

TEST(Layout, HasAVertexAtAReentrantCorner) {
  const Face face{{polygon({{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}})}};
  expect_layout(face, 3, 0.7);
  EXPECT_TRUE(has_vertex(parametrise(face), {1, 1}));
}

TEST(Layout, HasAVertexAtAKinkInsideAnEdge) {
  const Curve notch(1, {0, 0, 1, 2, 3, 4, 4}, {{3, 1}, {2, 1}, {1.5, 0.3}, {1, 1}, {0, 1}});
  const Face face = with_north({notch});
  expect_layout(face, 8, 0.4);
  EXPECT_TRUE(has_vertex(parametrise(face), {1.5, 0.3}));
}

TEST(Layout, HasAVertexWhereTheConditionChanges) {
  const Face face{{polygon({{0, 0}, {0.7, 0}, {2, 0}, {2, 1}, {0, 1}})}};
  const MultiPatch geometry = parametrise(face, {1});
  expect_valid(geometry, face, 0.9);
  EXPECT_TRUE(has_vertex(geometry, {0.7, 0}));
  double marked = 0;
  for (const mapping::BoundarySide& boundary : geometry.boundaries) {
    if (boundary.condition != 1) continue;
    marked += length(geometry.patches[boundary.where.patch].side_curve(boundary.where.side));
  }
  EXPECT_NEAR(marked, 0.7, 1e-12);
}

TEST(Layout, CutsATriangleInThree) {
  expect_layout({{polygon({{0, 0}, {2, 0}, {1, 1.7}})}}, 3, 0.7);
}

TEST(Layout, ServesADiscOfOneEdge) { expect_layout({{circle({0, 0}, 1)}}, 5, 0.65); }

TEST(Layout, MakesNoCornerOfABluntVertex) {
  std::vector<Vec2> corners(60);
  for (std::size_t k = 0; k < corners.size(); ++k) {
    const double turn = static_cast<double>(k) * pi / 30;
    corners[k] = {std::cos(turn), std::sin(turn)};
  }
  expect_layout({{polygon(corners)}}, 5, 0.6);
}

TEST(Layout, ServesThickAndThinRings) {
  expect_layout({{circle({0, 0}, 1), reversed(circle({0, 0}, 0.4))}}, 6, 0.8);
  expect_layout({{circle({0, 0}, 1), reversed(circle({0, 0}, 0.99))}}, 12, 0.7);
}

TEST(OnePatch, IsNotShearedByAnUnevenParameter) {
  const Curve uneven(3, {0, 0, 0, 0, 1, 1, 1, 1}, {{100, 1}, {55, 1.1}, {25, 1.1}, {0, 1}});
  Loop strip = rectangle({0, 0}, {100, 1});
  strip[2] = {uneven};
  expect_layout({{strip}}, 1, 0.9);
}

TEST(Layout, ServesAHoleThatAlmostTouchesTheRim) {
  expect_layout({{rectangle({0, 0}, {4, 3}), reversed(circle({1.3, 0.5001}, 0.5))}}, 24, 0.1);
}

TEST(Layout, ServesAThinSlit) {
  const double half = 1e-5;
  expect_layout(
      {{polygon({{0, 0}, {1 - half, 0}, {1, 0.6}, {1 + half, 0}, {2, 0}, {2, 1}, {0, 1}})}}, 8,
      0.5);
}

TEST(Layout, OpensACusp) {
  const Loop fillet{{Curve::line({0, 0}, {1, 0})},
                    {Curve::arc({1, 1}, {1, 0}, -pi / 2).with_ends({1, 0}, {0, 1})},
                    {Curve::line({0, 1}, {0, 0})}};
  expect_layout({{fillet}}, 24, 0);
}

TEST(Layout, ServesACrackBetweenTangentArcs) {
  const Loop heart{{Curve::arc({0, 0}, {-2, 0}, pi).with_ends({-2, 0}, {2, 0})},
                   {Curve::arc({1, 0}, {2, 0}, pi).with_ends({2, 0}, {0, 0})},
                   {Curve::arc({-1, 0}, {0, 0}, pi).with_ends({0, 0}, {-2, 0})}};
  expect_layout({{heart}}, 14, 0.3);
}

TEST(Layout, ServesADropOfOneEdgeThatStartsAtRest) {
  const Curve drop(3, {0, 0, 0, 0, 1, 2, 2, 2, 2}, {{0, 0}, {0, 0}, {4, -1}, {4, 2}, {0, 0}});
  expect_layout({{Loop{{drop}}}}, 12, 0.2);
}

TEST(Layout, ServesRandomOutlinesWithFewPatches) {
  std::vector<double> for_each_edge;
  for (unsigned seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    const Face face = random_face(seed);
    const MultiPatch geometry = parametrise(face);
    expect_valid(geometry, face, 0);
    for_each_edge.push_back(static_cast<double>(geometry.patches.size()) /
                            static_cast<double>(edge_count(face)));
  }
  std::ranges::sort(for_each_edge);
  EXPECT_LE(for_each_edge[for_each_edge.size() / 2], 3);
}

TEST(Layout, RefusesLoopsThatCross) {
  EXPECT_THROW(parametrise({{rectangle({0, 0}, {4, 3}), reversed(rectangle({1, -1}, {2, 1}))}}),
               NumericalError);
  EXPECT_THROW(parametrise({{rectangle({0, 0}, {4, 3}), reversed(circle({2, 0.3}, 0.5))}}),
               NumericalError);
}

TEST(RealFaces, TheFlagIsOnePatch) {
  const auto file = shared_file("cases/flag.step");
  if (!file) GTEST_SKIP() << "the reference material is absent";
  const Face face = read_face(*file);
  const MultiPatch geometry = parametrise(face);
  expect_valid(geometry, face, 0.2);
  EXPECT_EQ(geometry.patches.size(), 1U);
}

TEST(RealFaces, HaveFewPatches) {
  for (const char* name : {"parts/airfoil_onshape.step", "parts/edm_spring_solidworks.STEP",
                           "parts/bracket_144_spatial.iges"}) {
    SCOPED_TRACE(name);
    const auto file = shared_file(name);
    if (!file) GTEST_SKIP() << "the reference material is absent";
    const Face face = read_face(*file);
    const MultiPatch geometry = parametrise(face);
    expect_valid(geometry, face, 0.1);
    EXPECT_LE(geometry.patches.size(), std::max<std::size_t>(12, 2 * edge_count(face)));
  }
}

}  // namespace
}  // namespace defeature::test
