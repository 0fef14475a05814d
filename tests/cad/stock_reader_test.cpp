// Our reader and writers beside Open CASCADE's stock reader, which stands for other systems.

#include "cad/stock_reader.h"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <numbers>

#include "cad/files.h"
#include "cad/occt/model.h"
#include "defeature/error.h"
#include "support/shapes.h"

namespace defeature::test {
namespace {

using std::numbers::pi;
using testing::HasSubstr;
using testing::Not;

/// The two readers close the gaps within a file's tolerance in different ways.
constexpr double area_agreement = 1e-3;

void expect_every_planar_face(const std::filesystem::path& path) {
  SCOPED_TRACE(path.filename());
  std::vector<StockFace> theirs = read_with_stock_reader(path);
  std::erase_if(theirs, [](const StockFace& face) { return !face.planar || !face.valid; });
  if (theirs.empty()) return;
  // The stock reader takes this file's millimetres for inches.
  const double scale = path.filename() == "flat_patch_128_rhino.igs" ? 25.4 * 25.4 : 1;
  // One has arcs that are doubled, and the other a hole that touches an outline.
  const bool has_bad_faces = path.filename() == "doubled_arc_freecad.step" ||
                             path.filename() == "truss_plate_solidworks.step";
  std::vector<PartFace> ours = read_part(path).faces;
  for (const StockFace& face : theirs) {
    const auto miss = [&](const PartFace& own) {
      return std::min(std::abs(own.area * scale - face.area),
                      std::abs(own.area * scale - face.area_on_surface));
    };
    const auto match = std::ranges::find_if(
        ours, [&](const PartFace& own) { return miss(own) <= area_agreement * face.area; });
    ASSERT_NE(match, ours.end()) << "no face of " << face.area;
    EXPECT_TRUE(match->face ||
                (has_bad_faces && match->defect.starts_with("a loop crosses or touches")))
        << match->defect;
    ours.erase(match);
  }
}

TEST(StockReader, FindsNoPlanarFaceInRealPartsThatWeMiss) {
  const auto folder = shared_file("parts");
  if (!folder) GTEST_SKIP() << "../shared/parts is absent";
  std::size_t count = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(*folder)) {
    if (!has_cad_extension(entry.path())) continue;
    expect_every_planar_face(entry.path());
    ++count;
  }
  EXPECT_GT(count, 0U);
}

/// Lines, an arc, and holes that are a circle and a closed spline, named beyond ASCII and tilted.
Face varied_face() {
  Face face{{rectangle({0, 0}, {20, 10}), reversed(circle({5, 5}, 2))},
            {{1, 2, 3}, {0, 0.6, 0.8}, {1, 0, 0}},
            25.4,
            "K\u00FChler"};
  face.loops[0][1] = {Curve::arc({20, 5}, {20, 0}, pi).with_ends({20, 0}, {20, 10}), EdgeKind::arc,
                      "\u0410\u0411 \\X2\\"};
  face.loops.push_back({{Curve(3, {0, 0, 0, 0, 1, 2, 3, 3, 3, 3},
                               {{12, 5}, {12, 7}, {16, 8}, {17, 3}, {12, 3}, {12, 5}})}});
  return face;
}

class WrittenFile : public testing::TestWithParam<const char*> {
 protected:
  Scratch scratch;
  std::filesystem::path path = scratch / fmt::format("out{}", GetParam());
  Face face = varied_face();
};
INSTANTIATE_TEST_SUITE_P(Formats, WrittenFile, testing::Values(".step", ".igs"));

TEST_P(WrittenFile, OfAFaceOpensInTheStockReader) {
  write_face(face, path);
  const std::vector<StockFace> faces = read_with_stock_reader(path);
  ASSERT_EQ(faces.size(), 1U);
  EXPECT_TRUE(faces[0].valid);
  EXPECT_NEAR(faces[0].area_on_surface, area(face), 1e-6 * area(face));
}

TEST_P(WrittenFile, OfASolidOpensInTheStockReader) {
  write_extrusion(face, 3, path);
  const auto is_end = [&](const StockFace& other) {
    return other.valid && std::abs(other.area / area(face) - 1) < 1e-6;
  };
  EXPECT_EQ(std::ranges::count_if(read_with_stock_reader(path), is_end), 2);
}

TEST_P(WrittenFile, IsAsciiAndKeepsNamesAndPoles) {
  const auto is_ascii = [](char c) { return c == '\n' || (c >= ' ' && c <= '~'); };
  write_extrusion(face, 3, path);
  EXPECT_TRUE(std::ranges::all_of(contents(path), is_ascii));
  write_face(face, path);
  EXPECT_TRUE(std::ranges::all_of(contents(path), is_ascii));
  const Face back = read_face(path);
  EXPECT_EQ(back.name, face.name);
  EXPECT_EQ(back.loops.at(0).at(1).name, face.loops[0][1].name);
  EXPECT_EQ(control_points(back), control_points(face));
}

TEST(WrittenSplines, AreFlaggedAsClosedOnlyIfTheyAre) {
  EXPECT_THAT(file_bytes(varied_face(), ".step"), HasSubstr(".UNSPECIFIED.,.T.,.F."));
  EXPECT_THAT(file_bytes(varied_face(), ".igs"), HasSubstr("126,5,3,1,1,1,0,"));
  Face open = plate();
  open.loops[0][0] = {Curve(2, {0, 0, 0, 1, 1, 1}, {{0, 0}, {5, -1}, {10, 0}})};
  EXPECT_THAT(file_bytes(open, ".step"), Not(HasSubstr(".UNSPECIFIED.,.T.")));
  EXPECT_THAT(file_bytes(open, ".igs"), HasSubstr("126,2,2,1,0,1,0,"));
}

/// Each release of Open CASCADE has its own way to be told not to heal.
TEST(Healing, IsOff) {
  // Healing would join the two rims of this tube by a seam, into one wire.
  StepText step;
  const auto rim = [&](double z, bool forward) {
    return step.bound({step.edge({2, 0, z}, {2, 0, z}, step.circle({0, 0, z}, 2))}, forward);
  };
  const auto surface = step.add(fmt::format("CYLINDRICAL_SURFACE('',{},2.)", step.frame({})));
  const cad::Source source =
      cad::make_source(step.part({step.face({rim(0, true), rim(3, false)}, true, surface)}), {});
  EXPECT_EQ(cad::count_wires(cad::read_model(source, cad::CurvedFaces::bounded).shape), 2);
}

}  // namespace
}  // namespace defeature::test
