#include "cad/files.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include <cstdlib>

#include "cad/source.h"
#include "defeature/error.h"
#include "io/file.h"
#include "support/shapes.h"

namespace defeature::test {
namespace {

std::string numbers(Vec3 p) { return fmt::format("({:.17E},{:.17E},{:.17E})", p.x, p.y, p.z); }
const char* flag(bool value) { return value ? ".T." : ".F."; }

}  // namespace

Scratch::Scratch() {
  std::string name = std::filesystem::temp_directory_path() / "defeature-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make a scratch folder");
  path_ = name;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string contents(const std::filesystem::path& path) {
  return io::read_file(path, CadLimits{}.file_bytes);
}

std::filesystem::path fault_file(std::string_view name) {
  return std::filesystem::path(DEFEATURE_SOURCE_DIR) / "tests/cad/faults" / name;
}

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  return text.replace(text.find(from), from.size(), to);
}

std::string file_bytes(const Face& face, const char* extension) {
  const Scratch scratch;
  const std::filesystem::path path = scratch / fmt::format("face{}", extension);
  write_face(face, path);
  return contents(path);
}

Part read_bytes(std::string bytes, const CadLimits& limits) {
  return cad::read_source(cad::make_source(std::move(bytes), limits));
}

Face largest_face(std::string bytes) {
  Face face = *select_faces(read_bytes(std::move(bytes))).faces.at(0).face;
  for (const Loop& loop : face.loops) {
    EXPECT_EQ(signed_area(loop) > 0, &loop == face.loops.data());
    for (std::size_t i = 0; i < loop.size(); ++i) {
      EXPECT_TRUE(loop[i].curve.end() == loop[(i + 1) % loop.size()].curve.start());
      EXPECT_GT(length(loop[i].curve), 0);
    }
  }
  return face;
}

std::string warnings_of(std::string bytes) {
  return fmt::to_string(fmt::join(select_faces(read_bytes(std::move(bytes))).warnings, "\n"));
}

std::string refusal_of(std::string bytes) {
  try {
    select_faces(read_bytes(std::move(bytes)));
    return "accepted";
  } catch (const CadError& error) {
    return error.what();
  }
}

Face plate() { return {{rectangle({0, 0}, {10, 10}), reversed(circle({5, 5}, 2))}}; }

StepText::Id StepText::add(std::string_view definition) {
  data_ += fmt::format("#{}={};\n", ++count_, definition);
  return fmt::format("#{}", count_);
}

StepText::Id StepText::point(Vec3 p) {
  return add(fmt::format("CARTESIAN_POINT('',{})", numbers(p)));
}

StepText::Id StepText::points(const std::vector<Vec3>& all) {
  Ids ids;
  for (const Vec3 p : all) ids.push_back(point(p));
  return fmt::to_string(fmt::join(ids, ","));
}

StepText::Id StepText::vertex(Vec3 p) { return add(fmt::format("VERTEX_POINT('',{})", point(p))); }

StepText::Id StepText::frame(Vec3 origin, Vec3 z, Vec3 x) {
  return add(fmt::format("AXIS2_PLACEMENT_3D('',{},{},{})", point(origin),
                         add(fmt::format("DIRECTION('',{})", numbers(z))),
                         add(fmt::format("DIRECTION('',{})", numbers(x)))));
}

StepText::Id StepText::line(Vec3 from, Vec3 to) {
  const Id direction = add(fmt::format("DIRECTION('',{})", numbers(to - from)));
  return add(
      fmt::format("LINE('',{},{})", point(from), add(fmt::format("VECTOR('',{},1.)", direction))));
}

StepText::Id StepText::circle(Vec3 centre, double radius) {
  return add(fmt::format("CIRCLE('',{},{:E})", frame(centre), radius));
}

StepText::Id StepText::edge(Vec3 from, Vec3 to, const Id& curve, bool same_sense) {
  const Id start = vertex(from);
  const Id end = norm(to - from) == 0 ? start : vertex(to);
  const Id plain =
      add(fmt::format("EDGE_CURVE('',{},{},{},{})", start, end, curve, flag(same_sense)));
  return add(fmt::format("ORIENTED_EDGE('',*,*,{},.T.)", plain));
}

StepText::Ids StepText::polygon(const std::vector<Vec3>& corners) {
  Ids edges;
  for (std::size_t i = 0; i < corners.size(); ++i)
    edges.push_back(segment(corners[i], corners[(i + 1) % corners.size()]));
  return edges;
}

StepText::Id StepText::bound(const Ids& edges, bool forward) {
  const Id loop = add(fmt::format("EDGE_LOOP('',({}))", fmt::join(edges, ",")));
  return add(fmt::format("FACE_BOUND('',{},{})", loop, flag(forward)));
}

StepText::Id StepText::face(const Ids& bounds, bool same_sense, Id surface) {
  if (surface.empty()) surface = add(fmt::format("PLANE('',{})", frame({})));
  return add(fmt::format("ADVANCED_FACE('',({}),{},{})", fmt::join(bounds, ","), surface,
                         flag(same_sense)));
}

StepText::Id StepText::surface_model(const Ids& faces) {
  const Id shell = add(fmt::format("OPEN_SHELL('',({}))", fmt::join(faces, ",")));
  return add(fmt::format("SHELL_BASED_SURFACE_MODEL('',({}))", shell));
}

std::pair<StepText::Id, StepText::Id> StepText::product(const Ids& items) {
  const Id context =
      add(fmt::format("(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNIT_ASSIGNED_CONTEXT(({})) "
                      "REPRESENTATION_CONTEXT('',''))",
                      add("(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.))")));
  const Id shape =
      add(fmt::format("SHAPE_REPRESENTATION('',({}),{})", fmt::join(items, ","), context));
  const Id application = add("APPLICATION_CONTEXT('')");
  const Id thing = add(fmt::format("PRODUCT('','','',({}))",
                                   add(fmt::format("PRODUCT_CONTEXT('',{},'')", application))));
  const Id definition =
      add(fmt::format("PRODUCT_DEFINITION('','',{},{})",
                      add(fmt::format("PRODUCT_DEFINITION_FORMATION('','',{})", thing)),
                      add(fmt::format("PRODUCT_DEFINITION_CONTEXT('',{},'design')", application))));
  add(fmt::format("SHAPE_DEFINITION_REPRESENTATION({},{})",
                  add(fmt::format("PRODUCT_DEFINITION_SHAPE('','',{})", definition)), shape));
  return {definition, shape};
}

void StepText::place(const std::pair<Id, Id>& parent, const std::pair<Id, Id>& child, const Id& at,
                     const Id& own) {
  const Id usage = add(
      fmt::format("NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',{},{},$)", parent.first, child.first));
  const Id relation = add(fmt::format(
      "(REPRESENTATION_RELATIONSHIP('','',{},{}) "
      "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({}) SHAPE_REPRESENTATION_RELATIONSHIP())",
      child.second, parent.second,
      add(fmt::format("ITEM_DEFINED_TRANSFORMATION('','',{},{})", own.empty() ? frame({}) : own,
                      at))));
  add(fmt::format("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({},{})", relation,
                  add(fmt::format("PRODUCT_DEFINITION_SHAPE('','',{})", usage))));
}

std::string StepText::text() const {
  return fmt::format(
      "ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;\nDATA;\n{}ENDSEC;\nEND-"
      "ISO-10303-21;\n",
      data_);
}

std::string StepText::part(const Ids& faces) {
  product({surface_model(faces)});
  return text();
}

std::string iges_text(const std::vector<std::string>& records) {
  std::string directory;
  std::string parameters;
  std::size_t lines = 0;
  for (std::size_t i = 0; i < records.size(); ++i) {
    const std::string type = records[i].substr(0, records[i].find(','));
    const std::size_t first = lines + 1;
    for (std::string rest = records[i] + ";"; !rest.empty();) {
      const std::size_t cut = rest.find_last_of(",;", 63) + 1;
      parameters += fmt::format("{:64}{:8}P{:7}\n", rest.substr(0, cut), 2 * i + 1, ++lines);
      rest.erase(0, cut);
    }
    directory += fmt::format("{:>8}{:8}{:48}00000000D{:7}\n{:>8}{:16}{:8}{:8}{:32}D{:7}\n", type,
                             first, "", 2 * i + 1, type, "", lines + 1 - first, 0, "", 2 * i + 2);
  }
  return fmt::format("{:72}S      1\n{:72}G      1\n{}{}{:72}T      1\n", "",
                     ",,,,,,32,38,6,308,15,,1.,2,2HMM,1,1.,,1E-7,0.,,,11,0;", directory, parameters,
                     "");
}

}  // namespace defeature::test
