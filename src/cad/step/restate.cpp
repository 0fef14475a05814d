#include "cad/step/restate.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <functional>

#include "cad/step/syntax.h"

namespace defeature::cad::step {
namespace {

/// No sound chain of faces, or of the parts of a curve, is longer. A cycle would be endless.
constexpr int longest_chain = 16;

/// The types that make shapes, each after its supertypes.
constexpr std::string_view lineage =
    " REPRESENTATION_ITEM GEOMETRIC_REPRESENTATION_ITEM TOPOLOGICAL_REPRESENTATION_ITEM"
    " POINT CARTESIAN_POINT DIRECTION VECTOR PLACEMENT AXIS1_PLACEMENT AXIS2_PLACEMENT_2D"
    " AXIS2_PLACEMENT_3D CURVE BOUNDED_CURVE BOUNDED_SURFACE_CURVE BOUNDED_PCURVE LINE CONIC CIRCLE"
    " ELLIPSE HYPERBOLA PARABOLA POLYLINE TRIMMED_CURVE COMPOSITE_CURVE OFFSET_CURVE_3D PCURVE"
    " SURFACE_CURVE SEAM_CURVE INTERSECTION_CURVE B_SPLINE_CURVE B_SPLINE_CURVE_WITH_KNOTS"
    " BEZIER_CURVE UNIFORM_CURVE QUASI_UNIFORM_CURVE SURFACE BOUNDED_SURFACE ELEMENTARY_SURFACE"
    " PLANE CYLINDRICAL_SURFACE CONICAL_SURFACE SPHERICAL_SURFACE TOROIDAL_SURFACE SWEPT_SURFACE"
    " SURFACE_OF_LINEAR_EXTRUSION SURFACE_OF_REVOLUTION RECTANGULAR_TRIMMED_SURFACE OFFSET_SURFACE"
    " B_SPLINE_SURFACE B_SPLINE_SURFACE_WITH_KNOTS BEZIER_SURFACE UNIFORM_SURFACE"
    " QUASI_UNIFORM_SURFACE VERTEX VERTEX_POINT EDGE EDGE_CURVE ORIENTED_EDGE LOOP PATH EDGE_LOOP"
    " POLY_LOOP VERTEX_LOOP FACE_BOUND FACE_OUTER_BOUND FACE FACE_SURFACE ADVANCED_FACE"
    " ORIENTED_FACE SUBFACE CONNECTED_FACE_SET OPEN_SHELL CLOSED_SHELL ORIENTED_OPEN_SHELL"
    " ORIENTED_CLOSED_SHELL SOLID_MODEL MANIFOLD_SOLID_BREP FACETED_BREP BREP_WITH_VOIDS"
    " SHELL_BASED_SURFACE_MODEL FACE_BASED_SURFACE_MODEL GEOMETRIC_SET GEOMETRIC_CURVE_SET"
    " MAPPED_ITEM REPRESENTATION SHAPE_REPRESENTATION ADVANCED_BREP_SHAPE_REPRESENTATION"
    " FACETED_BREP_SHAPE_REPRESENTATION MANIFOLD_SURFACE_SHAPE_REPRESENTATION"
    " GEOMETRICALLY_BOUNDED_SURFACE_SHAPE_REPRESENTATION"
    " GEOMETRICALLY_BOUNDED_WIREFRAME_SHAPE_REPRESENTATION REPRESENTATION_RELATIONSHIP"
    " SHAPE_REPRESENTATION_RELATIONSHIP PROPERTY_DEFINITION PRODUCT_DEFINITION_SHAPE"
    " PROPERTY_DEFINITION_REPRESENTATION SHAPE_DEFINITION_REPRESENTATION ";

std::vector<std::string> spellings(const File& file, Index list) {
  std::vector<std::string> all;
  for (const Index item : file.items(list)) all.push_back(spelling(file, item));
  return all;
}

/// A complex instance that only lists a type with its supertypes is a simple one of that type.
void flatten(File& file, Index entity) {
  const auto rank = [&](Index part) { return lineage.find(fmt::format(" {} ", file.token(part))); };
  std::vector<Index> parts = file.parts(entity);
  if (file.part(entity, "RATIONAL_B_SPLINE_CURVE") != absent ||
      std::ranges::any_of(parts, [&](Index part) { return rank(part) == lineage.npos; })) {
    return;
  }
  std::ranges::sort(parts, {}, rank);
  std::vector<std::string> parameters;
  for (const Index part : parts)
    std::ranges::move(spellings(file, part), std::back_inserter(parameters));
  redefine(file, entity,
           fmt::format("{}({})", file.token(parts.back()), fmt::join(parameters, ",")));
}

/// An ORIENTED_FACE is NAME, *, FACE, SENSE. A SUBFACE is NAME, BOUNDS, FACE.
void restate_derived_face(File& file, Index entity) {
  Index name = absent;
  Index bounds = absent;
  bool reversed = false;
  Index face = entity;
  for (int depth = 0; depth < longest_chain; ++depth, face = file.linked(face, 2)) {
    if (file.argument(face, 2) == absent || file.faults.contains(face)) return;
    const bool oriented = file.type(face) == "ORIENTED_FACE";
    if (file.string(name).empty()) name = file.argument(face, 0);
    if (bounds == absent && !oriented) bounds = file.argument(face, 1);
    reversed = reversed != (spelling(file, file.argument(face, 3)) == ".F.");
    if (!oriented && file.type(face) != "SUBFACE") break;
  }
  if (!is_face(file.type(face))) return;
  redefine(file, entity,
           fmt::format("ADVANCED_FACE({},{},{},{})", spelling(file, name), spelling(file, bounds),
                       spelling(file, file.argument(face, 2)), reversed ? ".F." : ".T."));
}

/// The multiplicities and knots that make Bezier pieces of a row of poles.
struct Pieces {
  std::vector<std::size_t> repeats;
  std::vector<double> knots;
};

std::optional<Pieces> bezier_pieces(std::optional<double> stated_degree, std::size_t poles) {
  if (!stated_degree || *stated_degree < 1 || *stated_degree >= static_cast<double>(poles))
    return std::nullopt;
  const auto degree = static_cast<std::size_t>(*stated_degree);
  if ((poles - 1) % degree != 0) return std::nullopt;
  Pieces pieces{std::vector((poles - 1) / degree + 1, degree)};
  pieces.repeats.front() = pieces.repeats.back() = degree + 1;
  for (std::size_t i = 0; i < pieces.repeats.size(); ++i)
    pieces.knots.push_back(static_cast<double>(i));
  return pieces;
}

/// Open CASCADE takes any Bezier spline for one piece, and builds no rational one. `kind` is
/// "CURVE" or "SURFACE", with one or two `directions`.
void restate_bezier(File& file, Index entity, std::string_view kind, std::size_t directions) {
  const Index bezier = file.part(entity, fmt::format("BEZIER_{}", kind));
  const Index common = file.part(entity, fmt::format("B_SPLINE_{}", kind));
  // It starts with the degrees and then the poles, after the name if it is a simple instance.
  const Index shape = common == absent ? bezier : common;
  const std::size_t first = common == absent ? 1 : 0;
  std::string repeats;
  std::string knots;
  Index row = file.item(shape, first + directions);
  for (std::size_t d = 0; d < directions; ++d, row = file.item(row, 0)) {
    const auto pieces =
        bezier_pieces(file.number(file.item(shape, first + d)), file.items(row).size());
    if (!pieces) return;
    repeats += fmt::format("({}),", fmt::join(pieces->repeats, ","));
    knots += fmt::format("({:.1f}),", fmt::join(pieces->knots, ","));
  }
  std::vector<std::string> own = spellings(file, bezier);
  own.push_back(repeats + knots + ".UNSPECIFIED.");
  std::string parts = fmt::format("B_SPLINE_{}_WITH_KNOTS({})", kind, fmt::join(own, ","));
  for (const Index part : file.parts(entity)) parts += part == bezier ? "" : spelling(file, part);
  redefine(file, entity, '(' + parts + ')');
}

/// Copies curves in the parameters of a plane, which are lengths along its axes, into space.
class Lifter {
 public:
  Lifter(File& file, Index frame) : file_(file), origin_(file.coordinates(file.linked(frame, 1))) {
    const auto unit = [](Vec3 v) { return (1 / norm(v)) * v; };
    const auto axis = [&](std::size_t position, Vec3 otherwise) {
      const Index direction = file.linked(frame, position);
      return direction == absent ? otherwise : unit(file.coordinates(direction));
    };
    z_ = axis(2, {0, 0, 1});
    const Vec3 reference = axis(3, std::abs(z_.x) == 1 ? Vec3{0, 1, 0} : Vec3{1, 0, 0});
    x_ = unit(reference - dot(reference, z_) * z_);
  }

  /// The copy of an entity, or itself if it is unsound.
  Index lift(Index entity, int depth) {
    if (file_.faults.contains(entity) || depth > longest_chain) return entity;
    if (const auto known = copies_.find(entity); known != copies_.end()) return known->second;
    copies_[entity] = entity;
    const std::string text = definition(entity, depth);
    return copies_[entity] = define(file_, entity, text);
  }

 private:
  static std::string spelled(std::string_view type, Vec3 v) {
    return fmt::format("{}('',({:.17E},{:.17E},{:.17E}))", type, v.x, v.y, v.z);
  }

  std::string definition(Index entity, int depth) {
    const std::string type(file_.type(entity));
    const Vec3 flat = file_.coordinates(entity);
    const Vec3 along = flat.x * x_ + flat.y * cross(z_, x_);
    if (type == "CARTESIAN_POINT") return spelled(type, origin_ + along);
    if (type == "DIRECTION") return spelled(type, along);
    if (type == "AXIS2_PLACEMENT_2D") {
      const std::string centre = copy(file_.argument(entity, 1), depth);
      const Index normal = define(file_, entity, spelled("DIRECTION", z_));
      const std::string axis = file_.linked(entity, 2) == absent
                                   ? handle(define(file_, entity, spelled("DIRECTION", x_)))
                                   : copy(file_.argument(entity, 2), depth);
      return fmt::format("AXIS2_PLACEMENT_3D('',{},{},{})", centre, handle(normal), axis);
    }
    std::string parts;
    for (const Index part : file_.parts(entity)) parts += copy(part, depth);
    return '(' + parts + ')';
  }

  std::string copy(Index value, int depth) {
    if (file_.target(value) != absent) return handle(lift(file_.target(value), depth + 1));
    if (value == absent || file_.values[value].kind != ValueKind::list)
      return spelling(file_, value);
    std::vector<std::string> items;
    for (const Index item : file_.items(value)) items.push_back(copy(item, depth));
    return fmt::format("{}({})", file_.token(value), fmt::join(items, ","));
  }

  File& file_;
  Vec3 origin_;
  Vec3 x_;
  Vec3 z_;
  std::unordered_map<Index, Index> copies_;
};

/// Open CASCADE drops a curve in a plane's parameters, even where the edge has no other.
void restate_edge_on_plane(File& file, Index edge) {
  const Index pcurve = without_surface_curves(file, file.linked(edge, 3));
  if (file.type(pcurve) != "PCURVE" || file.type(file.linked(pcurve, 1)) != "PLANE") return;
  const Index frame = file.linked(file.linked(pcurve, 1), 1);
  const std::vector<Index> curves = file.listed(file.linked(pcurve, 2), 1);
  if (file.argument(file.linked(frame, 1), 1) == absent || curves.empty() || curves[0] == absent)
    return;
  const Index curve = Lifter(file, frame).lift(curves[0], 0);
  file.values[file.argument(edge, 3)].link = curve;
}

/// Calls `restate_one` for each sound entity that the file has at the start.
void for_each_entity(const File& file, const std::function<void(Index)>& restate_one) {
  const auto count = static_cast<Index>(file.entities.size());
  for (Index e = 0; e < count; ++e) {
    if (!file.type(e).empty() && !file.faults.contains(e)) restate_one(e);
  }
}

}  // namespace

void restate(File& file) {
  for_each_entity(file, [&](Index e) {
    if (file.next(file.entities[e].first) < file.entities[e].end) flatten(file, e);
    if (file.part(e, "BEZIER_CURVE") != absent) restate_bezier(file, e, "CURVE", 1);
    if (file.part(e, "BEZIER_SURFACE") != absent) restate_bezier(file, e, "SURFACE", 2);
  });
  for_each_entity(file, [&](Index e) {
    if (is_one_of(file.type(e), {"ORIENTED_FACE", "SUBFACE"})) restate_derived_face(file, e);
    if (file.type(e) == "EDGE_CURVE") restate_edge_on_plane(file, e);
  });
}

void stand_in_for_lost_faces(File& file) {
  for_each_entity(file, [&](Index shell) {
    if (!is_one_of(file.type(shell), {"OPEN_SHELL", "CLOSED_SHELL", "CONNECTED_FACE_SET"})) return;
    for (const Index item : file.items(file.argument(shell, 1))) {
      if (file.values[item].kind != ValueKind::reference) continue;
      Index lost = file.target(item);
      if (lost == absent) {
        const Fault fault{fmt::format("refers to {}, which is missing", file.token(item))};
        lost = define(file, shell, fmt::format("{}()", file.type(shell)));
        file.faults.emplace(lost, fault);
      } else if (mentions(file.type(lost), "FACE") && !is_face(file.type(lost))) {
        file.faults.emplace(lost, Fault{"is a kind of face that is not supported", true});
      } else if (!is_face(file.type(lost)) || file.argument(lost, 3) == absent) {
        file.faults.emplace(lost, Fault{"is malformed: it is not a whole face"});
      }
      if (!file.faults.contains(lost)) continue;
      const Index stand_in =
          define(file, lost, fmt::format("ADVANCED_FACE('',({0}),{0},.T.)", handle(lost)));
      file.values[item].link = stand_in;
    }
  });
}

}  // namespace defeature::cad::step
