// The cells into which loose curves divide a plane.

#include "cad/drawing/drawing.h"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <numbers>

#include "cad/files.h"
#include "defeature/error.h"
#include "support/shapes.h"

namespace defeature::test {
namespace {

using std::numbers::pi;
using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;
using Areas = std::vector<double>;

Loop line(Vec2 from, Vec2 to) { return {{Curve::line(from, to), EdgeKind::line}}; }

Loop ellipse(Vec2 centre, Vec2 radii, double start = 0) {
  const Curve round = Curve::arc({}, {std::cos(start), std::sin(start)}, 2 * pi);
  std::vector<Vec2> poles = round.poles();
  for (Vec2& pole : poles) pole = centre + Vec2{radii.x * pole.x, radii.y * pole.y};
  return {{Curve(2, round.knots(), poles, round.weights()), EdgeKind::conic}};
}

Part draw(const Face& curves, const CadLimits& limits = {}) {
  cad::Drawing drawing(1e-3, limits);
  for (const Loop& loop : curves.loops) {
    for (const Edge& edge : loop) drawing.add(cad::lift(edge, curves.plane));
  }
  Part part;
  std::move(drawing).add_cells_to(part);
  return part;
}

Areas areas_of(const Part& part, FaceRole role) {
  Areas areas;
  for (const PartFace& face : part.faces) {
    EXPECT_EQ(face.defect, "");
    if (face.role == role) areas.push_back(face.area);
  }
  std::ranges::sort(areas);
  return areas;
}

/// Areas in ascending order. The drawing is also tried turned, and in a tilted plane.
void expect_cells(const std::vector<Loop>& curves, const Areas& material, const Areas& holes = {},
                  const Areas& divisions = {}) {
  for (const double turn : {0.0, 0.7, pi / 2, 4.0}) {
    SCOPED_TRACE(turn);
    Face placed = transformed({curves}, 1, turn, {30 * turn, -turn});
    if (turn > 3) placed.plane = {{1, 2, 3}, {0, 0.6, 0.8}, {1, 0, 0}};
    const Part part = draw(placed);
    EXPECT_THAT(areas_of(part, FaceRole::material), Pointwise(DoubleNear(1e-6), material));
    EXPECT_THAT(areas_of(part, FaceRole::hole), Pointwise(DoubleNear(1e-6), holes));
    EXPECT_THAT(areas_of(part, FaceRole::division), Pointwise(DoubleNear(1e-6), divisions));
  }
}

const Loop square = rectangle({0, 0}, {10, 10});

TEST(Cells, CurvesThatCrossOrBranchDivideThePlane) {
  expect_cells({square, line({3, 0}, {3, 10})}, {30, 70});
  expect_cells({square, rectangle({6, 6}, {12, 12})}, {16, 20, 84});
  expect_cells({square, line({0, 0}, {10, 10}), line({10, 0}, {0, 10})}, {25, 25, 25, 25});
  const double lens = 2 * pi / 3 - std::sqrt(3.0) / 2;
  expect_cells({circle({}, 1), circle({1, 0}, 1)}, {lens, pi - lens, pi - lens});
}

TEST(Cells, CurvesMayOnlyTouch) {
  const double corner = 25 - 25 * pi / 4;
  expect_cells({square, circle({5, 5}, 5)}, {corner, corner, corner, corner, 25 * pi});
}

TEST(Cells, ACurveMayCrossItself) {
  const Curve bow(1, {0, 0, 1, 2, 3, 4, 4}, {{0, 0}, {4, 4}, {4, 0}, {0, 4}, {0, 0}});
  expect_cells({{{bow}}}, {4, 4});
  // The cubic (t^2 - 1, t^3 - t), for t from -1.5 to 1.5.
  const Curve node(3, {0, 0, 0, 0, 1, 1, 1, 1},
                   {{1.25, -1.875}, {-1.75, 3.875}, {-1.75, -3.875}, {1.25, 1.875}});
  expect_cells({{{node}}}, {8.0 / 15});
}

TEST(Cells, ThreeCurvesMayMissOnePointByAboutTheTolerance) {
  for (int step = 0; step < 30; ++step) {
    const double miss = 1e-4 * step;
    const Part part = draw({{rectangle({-5, -5}, {5, 5}),
                             circle({0, 2 + miss}, 2),
                             line({-5, -5}, {5, 5}),
                             {{Curve::arc({-20, 0}, {0, 0}, std::asin(0.25)), EdgeKind::arc}},
                             {{Curve::arc({-20, 0}, {0, 0}, -std::asin(0.25)), EdgeKind::arc}}}});
    const auto is_large = [](const PartFace& face) { return face.area > 0.1; };
    EXPECT_EQ(std::ranges::count_if(part.faces, is_large), 7) << miss;
  }
}

TEST(Cells, AThinLensIsACell) {
  const double half = 0.1;
  const Curve arc = Curve::arc({}, 10 * Vec2{std::cos(half), -std::sin(half)}, 2 * half);
  expect_cells({{{arc, EdgeKind::arc}}, line(arc.start(), arc.end())},
               {50 * (2 * half - std::sin(2 * half))});
}

TEST(Cells, AThinEllipseIsAHole) {
  for (const double width : {0.1, 0.01})
    expect_cells({square, ellipse({5, 5}, {4, width})}, {100 - 4 * width * pi}, {4 * width * pi});
}

TEST(Cells, CornersMayOvershoot) {
  expect_cells({line({-1, 0}, {11, 0}), line({10, -1}, {10, 11}), line({11, 10}, {-1, 10}),
                line({0, 11}, {0, -1}), circle({5, 5}, 2)},
               {plate_area}, {4 * pi});
  expect_cells({square, line({2, 3}, {8, 3}), line({7, 2}, {7, 8}), line({8, 7}, {2, 7}),
                line({3, 8}, {3, 2})},
               {84}, {16});
}

TEST(Cells, WhatIsDrawnTwiceCountsOnce) {
  const Loop arc{{Curve::arc({5, 5}, {5 + 1.2, 5 + 1.6}, -4), EdgeKind::arc}};
  const std::vector<Loop> curves{line({2, 0}, {4, 0}),
                                 arc,
                                 square,
                                 reversed(square),
                                 line({10, -5}, {10, 15}),
                                 circle({5, 5}, 2),
                                 reversed(circle({5, 5}, 2))};
  expect_cells(curves, {plate_area}, {4 * pi});
  EXPECT_EQ(edge_count(*draw({curves}).faces.at(0).face), 5U);
}

TEST(Cells, ArcsThatOverlapMakeOneCircle) {
  std::vector<Loop> curves{square};
  for (const double start : {0.3, 2.1, 4.4}) {
    const Vec2 from{5 + 2 * std::cos(start), 5 + 2 * std::sin(start)};
    curves.push_back({{Curve::arc({5, 5}, from, 2.9), EdgeKind::arc}});
  }
  expect_cells(curves, {plate_area}, {4 * pi});
}

TEST(Cells, FiguresNestByTurnsAsMaterialAndHoles) {
  expect_cells({circle({}, 1), circle({}, 3), circle({}, 2.995), circle({}, 2)},
               {(9 - 2.995 * 2.995) * pi, 3 * pi}, {pi, (2.995 * 2.995 - 4) * pi});
}

TEST(Cells, ThousandsOfEllipsesMayNest) {
  constexpr int count = 2000;
  const auto area_within = [](int i) { return i < 0 ? 0 : pi * (30.0 + i) * (10.0 + i); };
  Face curves;
  for (int i = 0; i < count; ++i) curves.loops.push_back(ellipse({}, {30.0 + i, 10.0 + i}, i));
  Areas walls;
  for (int i = 1; i < count; i += 2) walls.push_back(area_within(i) - area_within(i - 1));
  // With no crossings allowed, the limit of work is in proportion to the curves.
  const Part part = draw(curves, {.crossings = 0});
  EXPECT_THAT(areas_of(part, FaceRole::material), Pointwise(DoubleNear(1e-3), walls));
}

TEST(Cells, ThePointInsideAThinWallIsInItsMiddle) {
  const Part part = draw({{circle({}, 1000), circle({}, 999.99)}});
  EXPECT_NEAR(norm(point_inside(*part.faces.at(0).face)), 999.995, 5e-4);
}

TEST(Cells, ANarrowBumpOfASplineIsSeenToCross) {
  std::vector<Vec2> poles;
  std::vector<double> knots{0, 0};
  for (int i = 0; i <= 100; ++i) {
    poles.push_back({0.1 * i, i == 13 ? 5.015 : 5.0});
    knots.push_back(std::min(i, 99));
  }
  knots.push_back(99);
  const Part part = draw({{square, {{Curve(2, knots, poles)}}, line({0, 5.005}, {10, 5.005})}});
  // Above both, below both, the tip of the bump, and a strip on either side of it.
  EXPECT_EQ(areas_of(part, FaceRole::material).size(), 5U);
}

TEST(Cells, ABridgeToAHoleIsLeftOutWithItsPlace) {
  const std::vector<Loop> curves{square, circle({5, 5}, 2), line({5, 0}, {5, 3})};
  expect_cells(curves, {plate_area}, {4 * pi});
  EXPECT_THAT(draw({curves}).warnings,
              testing::ElementsAre(HasSubstr("from (5, 0, 0) to (5, 3, 0)")));
}

TEST(Cells, CentreLinesDivideAFaceButLeaveItWhole) {
  const std::vector<Loop> curves{square, circle({5, 5}, 2), line({-1, 5}, {11, 5}),
                                 line({5, -1}, {5, 11})};
  const double quarter = plate_area / 4;
  expect_cells(curves, {plate_area}, {4 * pi},
               {pi, pi, pi, pi, quarter, quarter, quarter, quarter});
  const Part part = draw({curves});
  EXPECT_EQ(edge_count(*select_faces(part).faces.at(0).face), 5U);
  EXPECT_NEAR(select_faces(part, "at:1,1").faces.at(0).area, quarter, 1e-9);
  EXPECT_THAT(select_faces(part, "at:1,1").warnings, testing::Contains(HasSubstr("--join")));
  EXPECT_NEAR(select_joined(part, "at:1,1").faces.at(0).area, plate_area, 1e-9);
}

TEST(Cells, ScatteredStrokesMakeNoHole) {
  std::vector<Loop> curves{rectangle({-100, -100}, {100, 100})};
  for (const double x : {0, 5, 10, 15}) {
    for (const double y : {0, 5, 10, 15}) curves.push_back(line({x, y}, {x + 2, y + 1}));
  }
  expect_cells(curves, {40000});
}

TEST(Cells, EachPlaneHasItsOwn) {
  const Part part = read_bytes(iges_text(
      {"100,0,0,0,5,0,5,0", "100,3,0,0,2,0,2,0", "110,-2,0,3,2,0,3", "110,9,9,-1,9,9,7"}));
  EXPECT_THAT(areas_of(part, FaceRole::material),
              Pointwise(DoubleNear(1e-9), Areas{2 * pi, 2 * pi, 25 * pi}));
  EXPECT_EQ(part.omitted.size(), 1U);
}

TEST(Cells, TooManyCurvesOrCrossingsAreRefused) {
  Face grid;
  for (const double at : {1, 2, 3, 4})
    grid.loops.insert(grid.loops.end(), {line({at, 0}, {at, 5}), line({0, at}, {5, at})});
  EXPECT_EQ(draw(grid, {.edges = 8, .crossings = 16}).faces.size(), 9U);
  EXPECT_THROW(draw(grid, {.crossings = 15}), LimitError);
  EXPECT_THROW(draw(grid, {.edges = 7}), LimitError);
}

TEST(Cells, APartInAFrameCanBeChosen) {
  const Part part = read_part(fault_file("drawing-frame.igs"));
  EXPECT_THAT(select_faces(part).warnings, testing::Contains(HasSubstr("--face 3")));
  EXPECT_NEAR(select_faces(part, "3").faces.at(0).area, 200 - 4 * pi, 1e-9);
  for (const PartFace& face : part.faces) {
    const Vec3 p = point_inside(*face.face);
    EXPECT_EQ(select_faces(part, fmt::format("at:{},{}", p.x, p.y)).faces.at(0).number,
              face.number);
  }
}

/// With the status of the entity on directory line `line` replaced.
std::string with_status(const std::string& text, int line, const char* status) {
  return replaced(text, fmt::format("00000000D{:7}", line), fmt::format("{}D{:7}", status, line));
}

TEST(Roles, HoldForTheMembersAndInstancesOfSubfigures) {
  const std::string text =
      iges_text({"100,0,0,0,10,0,10,0", "100,0,0,0,1,0,1,0", "100,0,0,4,2,4,2,4", "308,0,1Ha,2,3,5",
                 "408,7,3,0,0,1", "408,7,-3,0,0,1"});
  EXPECT_NEAR(area(largest_face(text)), 90 * pi, 1e-9);
  EXPECT_NEAR(area(largest_face(with_status(text, 5, "01000000"))), 98 * pi, 1e-9);
  EXPECT_NEAR(area(largest_face(with_status(text, 9, "01000000"))), 95 * pi, 1e-9);
  EXPECT_NEAR(area(largest_face(with_status(text, 11, "00000100"))), 95 * pi, 1e-9);
}

TEST(Roles, HoldForOneOfTwoNestedInstances) {
  const std::string text =
      iges_text({"100,0,0,0,10,0,10,0", "100,0,0,0,1,0,1,0", "308,0,1Ha,1,3", "408,5,0,0,0,1",
                 "408,5,2,0,0,0.5", "308,1,1Hb,2,7,9", "408,11,0,1,0,2"});
  EXPECT_NEAR(area(largest_face(text)), 95 * pi, 1e-9);
  EXPECT_NEAR(area(largest_face(with_status(text, 7, "01000000"))), 99 * pi, 1e-9);
  EXPECT_NEAR(area(largest_face(with_status(text, 9, "01000000"))), 96 * pi, 1e-9);
}

TEST(Subfigures, MayBeMirroredAndHoldFaces) {
  // Entity 11 gets the matrix of entity 13, which turns x round.
  std::string text =
      iges_text({"108,0,0,1,0,0,0,0,0,0", "100,0,3,0,4,0,4,0", "142,0,1,0,3,2", "144,1,1,0,5",
                 "308,0,1Ha,1,7", "408,9,1,0,0,2", "124,-1,0,0,0,0,1,0,0,0,0,1,0"});
  text = replaced(text, fmt::format("{:16}00000000D     11", ""),
                  fmt::format("{:8}{:8}00000000D     11", 13, ""));
  const Face face = largest_face(replaced(text, ",1.,2,2HMM", ",1,10,2HCM"));
  EXPECT_NEAR(area(face), 400 * pi, 1e-8);
  EXPECT_NEAR(model_bounds(face).low.x, -90, 1e-8);
}

TEST(Roles, TheBlankedPartsOfACompositeCurveCount) {
  const std::string text = iges_text({"100,0,0,0,10,0,10,0", "100,0,0,0,1,0,1,0", "102,1,3"});
  EXPECT_NEAR(area(largest_face(with_status(text, 3, "01010000"))), 99 * pi, 1e-9);
  EXPECT_NEAR(area(largest_face(with_status(text, 5, "01000000"))), 100 * pi, 1e-9);
}

TEST(Roles, AStepCurveMayBeInvisibleOrDashed) {
  const auto drawing = [](bool with_outline, bool dashed) {
    StepText step;
    const auto inner = step.circle({}, 1);
    const auto members = with_outline ? step.circle({}, 10) + "," + inner : inner;
    step.product({step.add(fmt::format("GEOMETRIC_CURVE_SET('',({}))", members))});
    const auto font = step.add(
        fmt::format("DRAUGHTING_PRE_DEFINED_CURVE_FONT('{}')", dashed ? "dashed" : "continuous"));
    const auto style = step.add(fmt::format("CURVE_STYLE('',{},$,$)", font));
    const auto styles = step.add(fmt::format("PRESENTATION_STYLE_ASSIGNMENT(({}))", style));
    const auto styled = step.add(fmt::format("STYLED_ITEM('',({}),{})", styles, inner));
    if (!dashed) step.add(fmt::format("INVISIBILITY(({}))", styled));
    return step.text();
  };
  EXPECT_NEAR(area(largest_face(drawing(true, false))), 100 * pi, 1e-9);
  EXPECT_NEAR(area(largest_face(drawing(true, true))), 100 * pi, 1e-9);
  EXPECT_NEAR(area(largest_face(drawing(false, true))), pi, 1e-9);
  EXPECT_THAT(refusal_of(drawing(false, false)), HasSubstr("hidden"));
}

}  // namespace
}  // namespace defeature::test
