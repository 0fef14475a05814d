// The estimate of removing one feature, against two accurate solves.
#include <gtest/gtest.h>

#include <numbers>

#include "defeature/simplify.h"
#include "support/shapes.h"

namespace defeature {
namespace {

constexpr double pi = std::numbers::pi;

struct Feature {
  std::string name;
  Face face;
  std::size_t plain = 4;  ///< control points without it
};

struct Wall {
  std::string name;
  std::string condition;
  double most_overestimate = 2.5;
};

/// A plate of 40 x 20 with the given points set into the middle of its lower edge.
Face plate_with(const std::vector<Vec2>& points) {
  std::vector<Vec2> corners{{0, 0}};
  for (const Vec2 p : points) corners.push_back(p + Vec2{14, 0});
  corners.insert(corners.end(), {{40, 0}, {40, 20}, {0, 20}});
  return {{test::polygon(corners)}};
}

Face plate_with_block(double width, double depth) {
  return plate_with({{0, 0}, {0, depth}, {width, depth}, {width, 0}});
}

Face plate_with_hole(const Loop& hole) {
  return {{test::rectangle({0, 0}, {40, 20}), test::reversed(hole)}};
}

/// A plate with a deep V in its lower edge, rounded at the root.
Face plate_with_rounded_root(double opening, double radius) {
  const double half = opening / 2;
  const Vec2 root{14, 7};
  const double reach = radius / std::tan(half);
  const Vec2 down{std::sin(half), -std::cos(half)};
  const Vec2 right = root + reach * down;
  const Vec2 left = root + reach * Vec2{-down.x, down.y};
  const double mouth = 7 * std::tan(half);
  Face face = plate_with({{-mouth, 0}, left - Vec2{14, 0}, right - Vec2{14, 0}, {mouth, 0}});
  const Vec2 centre = root - Vec2{0, radius / std::sin(half)};
  face.loops[0][2] = {Curve::arc(centre, left, opening - pi).with_ends(left, right), EdgeKind::arc};
  return face;
}

Face plate_with_teeth() {
  std::vector<Vec2> points;
  for (int i = 0; i <= 20; ++i) points.push_back({0.5 * i, i % 2 == 0 ? 0 : 0.3});
  return plate_with(points);
}

std::vector<Feature> features() {
  return {{"shallow_notch", plate_with_block(4, 0.2)},
          {"square_notch", plate_with_block(1, 1)},
          {"slit", plate_with_block(0.02, 2)},
          {"shallow_tab", plate_with_block(4, -0.2)},
          {"square_tab", plate_with_block(1, -1)},
          {"fin", plate_with_block(0.5, -2)},
          {"teeth", plate_with_teeth()},
          {"blunt_root", plate_with_rounded_root(2.1, 3), 7},
          {"square_root", plate_with_rounded_root(pi / 2, 1), 7},
          {"sharp_root", plate_with_rounded_root(0.9, 0.3), 7},
          {"round_hole", plate_with_hole(test::circle({12, 6}, 1))},
          {"crack", plate_with_hole(test::rectangle({12, 5}, {12.05, 8}))}};
}

Problem problem_with(const Wall& wall) {
  return parse_problem(R"(
    [[boundary]]
    name = "inlet"
    where = "x < 1e-6"
    neumann = 1
    [[boundary]]
    name = "outlet"
    where = "x > 39.999"
    dirichlet = 0
    [[boundary]]
    name = "hole"
    where = "hole"
    neumann = 0
    [[boundary]]
    name = "wall"
    )" + wall.condition +
                       R"(
    [quantity]
    integrand = "u"
    boundary = "inlet")");
}

class EstimateOfOneFeature : public testing::TestWithParam<Wall> {};

TEST_P(EstimateOfOneFeature, IsNearTheTrueError) {
  const Problem problem = problem_with(GetParam());
  for (const Feature& feature : features()) {
    SCOPED_TRACE(feature.name);
    SimplifyOptions options{.tolerance = 0.1, .max_deviation = {Deviation::Kind::length, 2.2}};
    options.solver = Solver::triangles;
    options.verify = false;
    // A tolerance near the error makes the solver resolve the feature.
    options.tolerance = 4 * simplify(feature.face, problem, options).estimated_error;
    const SimplifyResult result = simplify(feature.face, problem, options);
    ASSERT_EQ(control_points(result.face), feature.plain);

    const SolveOptions accurately{Solver::triangles, 0.02 * result.estimated_error};
    const double error = std::abs(solve_face(result.face, problem, accurately).quantity /
                                      solve_face(feature.face, problem, accurately).quantity -
                                  1);
    EXPECT_GT(result.estimated_error / error, 0.65);
    EXPECT_LT(result.estimated_error / error, GetParam().most_overestimate);
  }
}

// A fin that is quenched carries no heat, but the estimate charges for its whole length.
INSTANTIATE_TEST_SUITE_P(
    Walls, EstimateOfOneFeature,
    testing::Values(Wall{"cold", "dirichlet = 0"}, Wall{"insulated", "neumann = 0"},
                    Wall{"heated", "neumann = 0.3"},
                    Wall{"cooled", "robin = {coefficient = 0.1, ambient = 0}"},
                    Wall{"quenched", "robin = {coefficient = 30, ambient = 0}", 30}),
    [](const auto& wall) { return wall.param.name; });

}  // namespace
}  // namespace defeature
