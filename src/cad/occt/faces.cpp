#include "cad/occt/faces.h"

#include <fmt/core.h>

#include <algorithm>

#include <BRepAdaptor_Curve.hxx>
#include <BRep_Tool.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Edge.hxx>
#include <TopoDS_Iterator.hxx>

#include "cad/drawing/drawing.h"
#include "cad/occt/edges.h"
#include "cad/occt/planarity.h"
#include "cad/occt/translator.h"
#include "cad/wire_face.h"
#include "defeature/error.h"

namespace defeature::cad {
namespace {

void add_curves(const TopoDS_Shape& shape, const Model& model, const CadLimits& limits,
                Boundary& boundary) {
  for (TopExp_Explorer explorer(shape, TopAbs_EDGE); explorer.More(); explorer.Next()) {
    const TopoDS_Edge& edge = TopoDS::Edge(explorer.Current());
    // Such edges are drawn on a face, and do not bound it.
    if (edge.Orientation() == TopAbs_INTERNAL || edge.Orientation() == TopAbs_EXTERNAL) continue;
    boundary.tolerance = std::max(boundary.tolerance, BRep_Tool::Tolerance(edge));
    try {
      if (auto curve = to_space_curve(edge, model.names))
        boundary.curves.push_back(std::move(*curve));
    } catch (const Standard_Failure& failure) {
      boundary.defect = fmt::format("an edge cannot be converted: {}", describe(failure));
    } catch (const CadError& error) {
      boundary.defect = error.what();
    }
    if (boundary.curves.size() > limits.edges) {
      throw LimitError(fmt::format("a face has more than the limit of {} edges", limits.edges));
    }
  }
}

Boundary find_boundary(const TopoDS_Face& face, const Model& model, const CadLimits& limits) {
  Boundary boundary;
  for (TopExp_Explorer wire(face, TopAbs_WIRE); wire.More(); wire.Next()) {
    const auto first = static_cast<std::ptrdiff_t>(boundary.curves.size());
    add_curves(wire.Current(), model, limits, boundary);
    if (wire.Current().Orientation() == TopAbs_REVERSED) {
      std::reverse(boundary.curves.begin() + first, boundary.curves.end());
    }
    boundary.wire_ends.push_back(boundary.curves.size());
  }
  if (const Damage* damage = damage_of(model, face)) boundary.defect = damage->cause;
  return boundary;
}

/// Adds the curves under a shape, which has `role`. Any other role goes before that of being
/// dashed.
void add_loose_curves(const TopoDS_Shape& shape, const std::string& role, const Model& model,
                      const CadLimits& limits, Drawing& drawing) {
  if (shape.ShapeType() != TopAbs_EDGE) {
    TopoDS_Iterator placed(shape);
    for (TopoDS_Iterator child(shape, false, false); child.More(); child.Next(), placed.Next()) {
      const std::string own = model.roles.of(child.Value());
      add_loose_curves(placed.Value(),
                       own.empty() || (own == dashed_role && !role.empty()) ? role : own, model,
                       limits, drawing);
    }
    return;
  }
  Boundary edge;
  add_curves(shape, model, limits, edge);
  if (!edge.defect.empty() && role.empty())
    throw CadError(fmt::format("the file is damaged: {}", edge.defect));
  for (SpaceCurve& curve : edge.curves) drawing.add(std::move(curve), role);
}

/// Each placed instance of each face, in the order of their numbers. Throws LimitError.
std::vector<TopoDS_Face> list_faces(const Model& model, const CadLimits& limits) {
  std::vector<TopoDS_Face> faces;
  for (TopExp_Explorer face(model.shape, TopAbs_FACE); face.More(); face.Next()) {
    if (faces.size() == limits.faces) {
      throw LimitError(fmt::format("it has more than the limit of {} faces", limits.faces));
    }
    faces.push_back(TopoDS::Face(face.Current()));
  }
  return faces;
}

class PartMaker {
 public:
  PartMaker(const Model& model, const CadLimits& limits) : model_(model), limits_(limits) {
    part_.file_unit = model.file_unit;
    part_.warnings = model.warnings;
  }

  Part run(bool accept_curved) && {
    for (const TopoDS_Face& face : list_faces(model_, limits_)) {
      PartFace entry{++part_.face_count, note_on(model_.names, face.TShape())};
      try {
        if (is_surely_curved(face) || !describe_face(face, entry)) continue;
      } catch (const Standard_Failure& failure) {
        entry.defect = describe(failure);
      } catch (const CadError& error) {
        entry.defect = error.what();
      }
      if (const Damage* damage = damage_of(model_, face)) entry.area = damage->greatest_area;
      part_.faces.push_back(std::move(entry));
    }
    add_further_regions();
    if (part_.face_count == 0) add_cells();
    if (accept_curved || !part_.faces.empty()) return std::move(part_);
    if (unbounded_ > 0) throw CadError("its planes are unbounded, so it has no planar face to use");
    throw CadError(
        part_.face_count == 1
            ? std::string("it has no planar face: its one face is curved")
            : fmt::format("it has no planar face: all {} faces are curved", part_.face_count));
  }

 private:
  /// False for a face that is curved or unbounded.
  bool describe_face(const TopoDS_Face& face, PartFace& entry) {
    const Boundary boundary = find_boundary(face, model_, limits_);
    const double size = extent(poles_of(boundary.curves));
    const double tolerance =
        flatness_tolerance(std::max(model_.tolerance, boundary.tolerance), size);
    const std::optional<Plane> plane = find_plane(face, boundary.curves, tolerance);
    if (!plane) return false;
    if (!boundary.defect.empty()) throw CadError(boundary.defect);
    if (boundary.wire_ends.empty()) {
      ++unbounded_;
      return false;
    }
    WireFace wires = project(boundary, *plane);
    double height = 0;
    for (const SpaceCurve& curve : boundary.curves)
      height = std::max(height, height_above(curve, *plane));
    if (height > std::max(tolerance, widest_closed_gap * size)) {
      wires.defect = fmt::format("an edge lies {:.3g} mm off its plane", height);
    } else if (height > tolerance) {
      entry.warnings.push_back(
          fmt::format("moved edges by up to {:.3g} mm into its plane", height));
    }
    warn_of_approximation(boundary.curves, entry.warnings);
    if (has_closed_surface(face, tolerance)) wires.surface = Surface::closed;
    std::vector<PartFace> others = complete(entry, wires, model_.file_unit, limits_);
    if (entry.face && entry.warnings.empty()) report_vertices(face, boundary, size, entry);
    if (entry.face && !others.empty()) further_regions_[part_.faces.size()] = std::move(others);
    return true;
  }

  /// Curves that meet are taken at their word, but the user hears if their vertices disagree.
  void report_vertices(const TopoDS_Face& face, const Boundary& boundary, double size,
                       PartFace& entry) const {
    const double tolerance = std::max(least_joining_tolerance, model_.tolerance) * (1 + 1e-6);
    const double miss =
        std::ranges::max_element(boundary.curves, {}, &SpaceCurve::vertex_miss)->vertex_miss;
    const std::string missed = fmt::format("a vertex lies {:.3g} mm off its edge", miss);
    // Vertices that are further apart than the tolerance come only of edges out of order.
    const auto gap = model_.vertex_gaps.find(face.TShape());
    if (miss > std::max(tolerance, widest_closed_gap * size)) {
      entry.face.reset();
      entry.defect = missed;
    } else if (miss > tolerance) {
      entry.warnings.push_back(missed);
    } else if (gap != model_.vertex_gaps.end() && gap->second > least_reported_gap &&
               gap->second <= tolerance) {
      entry.warnings.push_back(
          fmt::format("closed a gap of {:.3g} mm between vertices", gap->second));
    }
  }

  void add_cells() {
    Drawing drawing(std::max(least_joining_tolerance, model_.tolerance), limits_);
    add_loose_curves(model_.shape, {}, model_, limits_, drawing);
    if (drawing.empty()) throw CadError(model_.why_empty);
    std::move(drawing).add_cells_to(part_);
  }

  /// They come after all the file's faces, whose numbers thus do not depend on them.
  void add_further_regions() {
    for (auto& [position, regions] : further_regions_) {
      const std::size_t first = part_.face_count + 1;
      const std::string note = fmt::format(
          "the file's face {} has {} outer loops; the others became {}",
          part_.faces[position].number, regions.size() + 1,
          regions.size() == 1 ? fmt::format("face {}", first)
                              : fmt::format("faces {} to {}", first, first + regions.size() - 1));
      part_.faces[position].warnings.push_back(note);
      for (PartFace& region : regions) {
        region.number = ++part_.face_count;
        region.warnings.push_back(note);
        part_.faces.push_back(std::move(region));
      }
    }
  }

  const Model& model_;
  const CadLimits& limits_;
  Part part_;
  std::map<std::size_t, std::vector<PartFace>> further_regions_;  ///< by position in `part_.faces`
  std::size_t unbounded_ = 0;
};

void add_bodies(const TopoDS_Shape& shape, std::size_t face_count, std::vector<Body>& bodies) {
  const TopAbs_ShapeEnum type = shape.ShapeType();
  if (type == TopAbs_COMPOUND || type == TopAbs_COMPSOLID) {
    for (TopoDS_Iterator child(shape); child.More(); child.Next())
      add_bodies(child.Value(), face_count, bodies);
    return;
  }
  Body body{bodies.size(), bodies.size()};
  for (TopExp_Explorer face(shape, TopAbs_FACE); face.More(); face.Next()) ++body.end;
  bodies.resize(body.end, body.end - body.first == 1 ? Body{0, face_count} : body);
}

}  // namespace

SolidModel read_solids(const Source& source) {
  SolidModel solids{read_model(source, CurvedFaces::bounded)};
  solids.faces = list_faces(solids.model, source.limits);
  add_bodies(solids.model.shape, solids.faces.size(), solids.bodies);
  return solids;
}

std::vector<std::vector<Vec3>> trace(const TopoDS_Face& face) {
  std::vector<std::vector<Vec3>> edges;
  for (TopExp_Explorer edge(face, TopAbs_EDGE); edge.More(); edge.Next()) {
    if (BRep_Tool::Degenerated(TopoDS::Edge(edge.Current()))) continue;
    const BRepAdaptor_Curve curve(TopoDS::Edge(edge.Current()));
    const int steps =
        curve.GetType() == GeomAbs_Line ? 4 : std::max(48, 6 * curve.NbIntervals(GeomAbs_CN));
    std::vector<Vec3>& points = edges.emplace_back();
    for (int step = 0; step <= steps; ++step) {
      points.push_back(to_vec(
          curve.Value(std::lerp(curve.FirstParameter(), curve.LastParameter(), 1.0 * step / steps))
              .XYZ()));
    }
  }
  return edges;
}

double solid_tolerance(const Model& model, double size) {
  // As shares of the size: what exporters miss by without saying so, and what would hide a feature.
  constexpr double least = 2e-5;
  constexpr double greatest = 1e-3;
  return std::clamp(2 * model.tolerance, least * size, greatest * size);
}

Part make_part(const Model& model, const Source& source) {
  return PartMaker(model, source.limits).run(source.accept_curved);
}

}  // namespace defeature::cad
