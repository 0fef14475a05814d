#include "cad/faces.h"

#include <fmt/core.h>

#include <algorithm>

#include <BRep_Tool.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>

#include "cad/occt.h"
#include "cad/planarity.h"
#include "cad/wireframe.h"
#include "defeature/error.h"

namespace defeature::cad {
namespace {

/// Ends this close meet whatever tolerance the file states, in millimetres.
constexpr double least_joining_tolerance = 1e-3;

/// The curves of a face, wire after wire.
struct Boundary {
  std::vector<SpaceCurve> curves;
  std::vector<std::size_t> wire_ends;
  double tolerance = 0;  ///< the largest of its edges
  std::string defect;    ///< set where a curve is missing
};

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
  if (std::string damage = note_on(model.damage, face.TShape()); !damage.empty()) {
    boundary.defect = std::move(damage);
  }
  return boundary;
}

/// Sets the figures of a face, and either its outline or its defect.
void complete(PartFace& entry, const WireFace& wires, const Model& model, const CadLimits& limits) {
  Face face{wires.wires, wires.plane, model.file_unit, entry.name};
  entry.control_points = control_points(face);
  if (entry.control_points > limits.control_points) {
    throw LimitError(fmt::format("face {} has more than the limit of {} control points",
                                 entry.number, limits.control_points));
  }
  try {
    if (!wires.defect.empty()) throw CadError(wires.defect);
    face.loops = make_loops(std::move(face.loops), face.plane, entry.warnings);
    entry.area = area(face);
    entry.control_points = control_points(face);
    entry.face = std::move(face);
  } catch (const CadError& error) {
    entry.defect = error.what();
    entry.area = estimate_area(wires.wires);
  }
}

void warn_of_approximation(std::span<const SpaceCurve> curves, std::vector<std::string>& warnings) {
  double error = 0;
  for (const SpaceCurve& curve : curves) error = std::max(error, curve.approximation);
  if (error > 0)
    warnings.push_back(fmt::format("offset curves became splines within {:.1g} mm of them", error));
}

WireFace project_boundary(const Boundary& boundary, const Plane& plane) {
  WireFace face{plane};
  std::size_t next = 0;
  for (const std::size_t end : boundary.wire_ends) {
    Wire& wire = face.wires.emplace_back();
    for (; next < end; ++next) wire.push_back(project(boundary.curves[next], plane));
  }
  return face;
}

class PartMaker {
 public:
  PartMaker(const Model& model, const CadLimits& limits) : model_(model), limits_(limits) {
    part_.file_unit = model.file_unit;
    part_.warnings = model.warnings;
  }

  Part run() && {
    for (const TopoDS_Face& face : list_faces(model_, limits_)) {
      PartFace entry{++part_.face_count, note_on(model_.names, face.TShape())};
      try {
        if (is_surely_curved(face) || !describe_face(face, entry)) continue;
      } catch (const Standard_Failure& failure) {
        entry.defect = describe(failure);
      } catch (const CadError& error) {
        entry.defect = error.what();
      }
      part_.faces.push_back(std::move(entry));
    }
    if (part_.face_count == 0) add_wire_faces();
    if (!part_.faces.empty()) return std::move(part_);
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
    // A tolerance that is loose beside the face would make any small face planar.
    const double own = std::min(std::max(model_.tolerance, boundary.tolerance), 1e-3 * size);
    const double tolerance = std::max(least_flatness_tolerance, own);
    const std::optional<Plane> plane = find_plane(face, boundary.curves, tolerance);
    if (!plane) return false;
    if (!boundary.defect.empty()) throw CadError(boundary.defect);
    if (boundary.wire_ends.empty()) {
      ++unbounded_;
      return false;
    }
    WireFace wires = project_boundary(boundary, *plane);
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
    complete(entry, wires, model_, limits_);
    if (entry.face && entry.warnings.empty()) report_vertices(face, boundary, size, entry);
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

  void add_wire_faces() {
    Boundary loose;
    add_curves(model_.shape, model_, limits_, loose);
    if (!loose.defect.empty()) throw CadError(fmt::format("the file is damaged: {}", loose.defect));
    if (loose.curves.empty()) throw CadError(model_.why_empty);
    const Wireframe wireframe =
        find_wire_faces(loose.curves, std::max(least_joining_tolerance, model_.tolerance));
    if (wireframe.faces.empty()) {
      throw CadError(
          fmt::format("it has no faces, and no closed planar loop among its {} loose curves",
                      loose.curves.size()));
    }
    for (const WireFace& wires : wireframe.faces) {
      part_.faces.push_back({++part_.face_count});
      complete(part_.faces.back(), wires, model_, limits_);
    }
    warn_of_approximation(loose.curves, part_.warnings);
    if (wireframe.unused_curves > 0) {
      part_.warnings.push_back(fmt::format(
          "left out {} of {} loose curves, which are repeated or in no closed planar loop",
          wireframe.unused_curves, loose.curves.size()));
    }
  }

  const Model& model_;
  const CadLimits& limits_;
  Part part_;
  std::size_t unbounded_ = 0;
};

}  // namespace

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

Part make_part(const Model& model, const CadLimits& limits) {
  return PartMaker(model, limits).run();
}

}  // namespace defeature::cad
