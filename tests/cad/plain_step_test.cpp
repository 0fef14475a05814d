// Plain STEP files are read without Open CASCADE, and must give just what they give with it.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <numbers>
#include <random>
#include <regex>

#include "cad/files.h"
#include "cad/occt.h"
#include "cad/step/plain_part.h"
#include "cad/step/syntax.h"
#include "defeature/error.h"
#include "support/shapes.h"

namespace defeature::test {
namespace {

/// In millimetres: as far as a plain file's vertices may be from their curves.
constexpr double agreement = 5e-7;

void expect_same(const Edge& ours, const Edge& theirs) {
  ASSERT_EQ(ours.kind, theirs.kind);
  ASSERT_EQ(ours.name, theirs.name);
  ASSERT_EQ(control_points(ours), control_points(theirs));
  // An arc of just half a turn may be made of two pieces or of three, which moves other points.
  for (const double t : {0.0, 0.5, 1.0})
    ASSERT_LT(distance(ours.curve.point(t), theirs.curve.point(t)), agreement) << t;
  if (ours.kind != EdgeKind::spline) return;
  ASSERT_LT(distance(ours.curve.point(0.3), theirs.curve.point(0.3)), agreement);
  ASSERT_EQ(ours.curve.weights().size(), theirs.curve.weights().size());
}

void expect_same(const Face& ours, const Face& theirs) {
  EXPECT_EQ(std::tie(ours.name, ours.file_unit), std::tie(theirs.name, theirs.file_unit));
  for (const auto part : {&Plane::origin, &Plane::x_axis, &Plane::y_axis})
    ASSERT_LT(norm(ours.plane.*part - theirs.plane.*part), agreement);
  ASSERT_EQ(ours.loops.size(), theirs.loops.size());
  for (std::size_t i = 0; i < ours.loops.size(); ++i) {
    ASSERT_EQ(ours.loops[i].size(), theirs.loops[i].size());
    for (std::size_t j = 0; j < ours.loops[i].size(); ++j)
      ASSERT_NO_FATAL_FAILURE(expect_same(ours.loops[i][j], theirs.loops[i][j]));
  }
}

void expect_same(const Part& ours, const Part& theirs) {
  EXPECT_EQ(std::tie(ours.face_count, ours.file_unit, ours.warnings),
            std::tie(theirs.face_count, theirs.file_unit, theirs.warnings));
  ASSERT_EQ(ours.faces.size(), theirs.faces.size());
  for (std::size_t i = 0; i < ours.faces.size(); ++i) {
    const PartFace& own = ours.faces[i];
    const PartFace& other = theirs.faces[i];
    SCOPED_TRACE(fmt::format("face {}", own.number));
    ASSERT_EQ(std::tie(own.number, own.name, own.warnings, own.defect),
              std::tie(other.number, other.name, other.warnings, other.defect));
    ASSERT_NO_FATAL_FAILURE(expect_same(own.face.value(), other.face.value()));
  }
}

/// If it is, then also expects both readers to agree.
bool is_plain(std::string bytes) {
  cad::Source source;
  std::optional<Part> ours;
  try {
    source = cad::make_source(std::move(bytes), {});
    if (source.format == CadFormat::step)
      ours = cad::step::read_plain_part(cad::step::parse(source.text), source);
  } catch (const CadError&) {
    return false;
  }
  if (!ours) return false;
  EXPECT_NO_THROW(expect_same(*ours, cad::occt().read(source)));
  return true;
}

std::size_t count_plain(const std::filesystem::path& folder) {
  std::size_t count = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    SCOPED_TRACE(entry.path());
    if (has_cad_extension(entry.path()) && is_plain(contents(entry.path()))) ++count;
  }
  return count;
}

TEST(PlainStep, RealPartsAndFaultyOnesAgreeWithOpenCascade) {
  const auto parts = shared_file("parts");
  if (!parts) GTEST_SKIP() << "../shared/parts is absent";
  EXPECT_GE(count_plain(*parts), 20U);
  EXPECT_GE(count_plain(parts->parent_path() / "cases"), 6U);
  count_plain(parts->parent_path() / "faults");
}

/// Lines, an arc, a circle, an ellipse and a spline, named and tilted, in inches.
Face varied_face() {
  Face face{{rectangle({0, 0}, {20, 10}), reversed(circle({5, 5}, 2))},
            {{1, 2, 3}, {0, 0.6, 0.8}, {1, 0, 0}},
            25.4,
            "plate"};
  face.loops[0][1] = {
      Curve::arc({16, 5}, {20, 0}, 2 * std::atan2(5, 4)).with_ends({20, 0}, {20, 10}),
      EdgeKind::arc, "end"};
  face.loops[0][2] = {Curve(3, {0, 0, 0, 0, 1, 1, 1, 1}, {{20, 10}, {12, 13}, {8, 8}, {0, 10}})};
  const Curve round = Curve::arc({}, {0.6, 0.8}, -2 * std::numbers::pi);
  std::vector<Vec2> poles = round.poles();
  for (Vec2& pole : poles) pole = {14 + pole.x, 5 + 2 * pole.y};
  face.loops.push_back({{Curve(2, round.knots(), poles, round.weights()), EdgeKind::conic}});
  return face;
}

std::string solid_text() {
  const Scratch scratch;
  write_extrusion(varied_face(), 3, scratch / "solid.step");
  return contents(scratch / "solid.step");
}

/// A triangle, placed twice in a part that is itself placed twice.
std::string assembly_text(Vec3 own_origin = {}) {
  StepText step;
  const std::array<Vec3, 3> corners{{{0, 0, 0}, {4, 0, 0}, {1, 3, 0}}};
  const StepText::Ids vertices{step.vertex(corners[0]), step.vertex(corners[1]),
                               step.vertex(corners[2])};
  StepText::Ids edges;
  for (std::size_t i = 0; i < 3; ++i) {
    const auto edge =
        step.add(fmt::format("EDGE_CURVE('',{},{},{},.T.)", vertices[i], vertices[(i + 1) % 3],
                             step.line(corners[i], corners[(i + 1) % 3])));
    edges.push_back(step.add(fmt::format("ORIENTED_EDGE('',*,*,{},.T.)", edge)));
  }
  StepText::Id own = step.frame(own_origin);
  auto part = step.product({own, step.surface_model({step.face({step.bound(edges)})})});
  for (const double level : {1, 2}) {
    const StepText::Ids places{step.frame({10 * level, 0, 2}, {0.6, 0, 0.8}, {0, 1, 0}),
                               step.frame({0, 7, level})};
    const StepText::Id origin = step.frame({});
    const auto whole = step.product({origin, places[0], places[1]});
    for (const StepText::Id& place : places) step.place(whole, part, place, own);
    part = whole;
    own = origin;
  }
  return step.text();
}

TEST(PlainStep, FacesSolidsAndAssembliesAgreeWithOpenCascade) {
  EXPECT_TRUE(is_plain(file_bytes(varied_face(), ".step")));
  EXPECT_TRUE(is_plain(solid_text()));
  EXPECT_TRUE(is_plain(assembly_text()));
}

TEST(PlainStep, APartIsPlacedThroughEachLevelOfItsAssembly) {
  const Face first = read_bytes(assembly_text()).faces.at(0).face.value();
  EXPECT_LT(norm(first.plane.to_model(first.loops[0][0].curve.start()) - Vec3{21.2, 10, 3.6}),
            1e-9);
}

TEST(PlainStep, APlacementThatOpenCascadeGetsWrongDrawsAWarning) {
  EXPECT_THAT(warnings_of(assembly_text({1, 1, 0})), testing::HasSubstr("may not lie where"));
  EXPECT_THAT(read_bytes(assembly_text()).warnings, testing::IsEmpty());
}

TEST(PlainStep, AFileWithOneValueChangedAgreesOrIsNotPlain) {
  constexpr std::size_t trials = 1000;
  std::mt19937 random(1);
  const auto pick = [&](std::size_t count) { return random() % count; };
  const std::regex administrative(R"(PRODUCT(_DEFINITION)?(_CONTEXT|_FORMATION)?\()");
  const std::regex value(R"(\.[TF]\.|#\d+(?=[,)])|-?\d+\.\d*(E[-+]?\d+)?)");
  for (const std::string& text :
       {file_bytes(varied_face(), ".step"), solid_text(), assembly_text()}) {
    const std::vector<std::smatch> values(std::sregex_iterator(text.begin(), text.end(), value),
                                          {});
    std::size_t plain = 0;
    for (std::size_t trial = 0; trial < trials; ++trial) {
      const std::smatch& chosen = values[pick(values.size())];
      const std::string old = chosen.str();
      const std::string other =
          old[0] == '.'   ? (old == ".T." ? ".F." : ".T.")
          : old[0] == '#' ? fmt::format("#{}", std::stoul(old.substr(1)) + pick(9) - 4)
                          : fmt::format("{:.17E}", std::stod(old) * (pick(2) == 0 ? 1 : -1) +
                                                       std::pow(0.1, pick(10)));
      const auto at = static_cast<std::size_t>(chosen.position());
      const std::size_t start = text.rfind(';', at) + 1;
      const std::string entity = text.substr(start, at + old.size() - start);
      // Of the records about a product, Open CASCADE needs some that have no bearing on its shape.
      if (std::regex_search(entity, administrative)) continue;
      SCOPED_TRACE(fmt::format("{} to {} in {}", old, other, entity));
      plain += is_plain(std::string(text).replace(at, old.size(), other)) ? 1 : 0;
    }
    EXPECT_GT(plain, trials / 10);
  }
}

}  // namespace
}  // namespace defeature::test
