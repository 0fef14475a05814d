#include <fmt/core.h>

#include <algorithm>
#include <numbers>

#include <BRepPrimAPI_MakePrism.hxx>
#include <BRepSweep_Revol.hxx>
#include <BRepTools_Modifier.hxx>
#include <BRep_Builder.hxx>
#include <Geom_BSplineCurve.hxx>
#include <Geom_Circle.hxx>
#include <Geom_Line.hxx>
#include <Geom_Plane.hxx>
#include <ShapeCustom_DirectModification.hxx>
#include <TopExp.hxx>
#include <TopoDS_Edge.hxx>
#include <TopoDS_Face.hxx>
#include <TopoDS_Vertex.hxx>
#include <TopoDS_Wire.hxx>

#include "cad/analytic.h"
#include "cad/occt/functions.h"
#include "cad/occt/translator.h"
#include "cad/occt/write_shape.h"
#include "cad/output.h"
#include "defeature/cad.h"
#include "defeature/error.h"

namespace defeature::cad {
namespace {

/// A curve, and the parameter at which the edge ends; it starts at 0.
struct Carrier {
  Handle(Geom_Curve) curve;
  double end = 1;
};

Carrier spline_carrier(const Curve& curve, const Plane& plane) {
  const std::vector<double> breaks = curve.breaks();
  TColgp_Array1OfPnt poles(0, static_cast<int>(curve.poles().size()) - 1);
  TColStd_Array1OfReal weights(0, poles.Upper());
  TColStd_Array1OfReal knots(0, static_cast<int>(breaks.size()) - 1);
  TColStd_Array1OfInteger repeats(0, knots.Upper());
  for (std::size_t i = 0; i < curve.poles().size(); ++i) {
    poles(static_cast<int>(i)) = to_xyz(plane.to_model(curve.poles()[i]));
    weights(static_cast<int>(i)) = curve.weights().empty() ? 1 : curve.weights()[i];
  }
  for (std::size_t i = 0; i < breaks.size(); ++i) {
    knots(static_cast<int>(i)) = breaks[i];
    repeats(static_cast<int>(i)) = multiplicity(curve, breaks[i]);
  }
  return {new Geom_BSplineCurve(poles, weights, knots, repeats, curve.degree())};
}

/// Conics other than circles stay rational splines, which Open CASCADE writes to IGES exactly.
Carrier carrier(const Edge& edge, const Plane& plane) {
  const Analytic shape = to_analytic(edge);
  const Vec3 start = plane.to_model(edge.curve.start());
  if (shape.form == Analytic::Form::line) {
    const Vec3 chord = plane.to_model(edge.curve.end()) - start;
    return {new Geom_Line(to_xyz(start), to_xyz(chord)), norm(chord)};
  }
  if (shape.form != Analytic::Form::circle) return spline_carrier(edge.curve, plane);
  const Vec3 centre = plane.to_model(shape.centre);
  const gp_Ax2 frame(to_xyz(centre), to_xyz((shape.mirrored ? -1 : 1) * plane.normal()),
                     to_xyz(start - centre));
  const double turn =
      edge.curve.start() == edge.curve.end() ? 0 : angle({1, 0}, shape.local(edge.curve.end()));
  return {new Geom_Circle(frame, shape.a), turn > 0 ? turn : turn + 2 * std::numbers::pi};
}

/// BRepBuilderAPI_MakeWire would search all of a wire's edges for each new one.
TopoDS_Wire make_wire(const Loop& loop, const Plane& plane, double tolerance,
                      std::vector<ShapeName>& names) {
  const BRep_Builder builder;
  std::vector<TopoDS_Vertex> vertices(loop.size());
  for (std::size_t i = 0; i < loop.size(); ++i) {
    builder.MakeVertex(vertices[i], to_xyz(plane.to_model(loop[i].curve.start())), tolerance);
  }
  TopoDS_Wire wire;
  builder.MakeWire(wire);
  for (std::size_t i = 0; i < loop.size(); ++i) {
    const Carrier geometry = carrier(loop[i], plane);
    TopoDS_Edge edge;
    builder.MakeEdge(edge, geometry.curve, tolerance);
    builder.Add(edge, vertices[i]);
    builder.Add(edge, vertices[(i + 1) % loop.size()].Reversed());
    builder.Range(edge, 0, geometry.end);
    builder.Add(wire, edge);
    if (!loop[i].name.empty()) names.push_back({edge, loop[i].name});
  }
  wire.Closed(true);
  return wire;
}

/// The face to sweep, with the names of its edges.
struct Base {
  TopoDS_Face face;
  std::vector<ShapeName> edges;
};

Base make_base(const Face& face) {
  const Plane& plane = face.plane;
  const double tolerance = stated_tolerance({&face, 1});
  const BRep_Builder builder;
  Base base;
  builder.MakeFace(
      base.face,
      new Geom_Plane(gp_Ax3(to_xyz(plane.origin), to_xyz(plane.normal()), to_xyz(plane.x_axis))),
      tolerance);
  for (const Loop& loop : face.loops)
    builder.Add(base.face, make_wire(loop, plane, tolerance, base.edges));
  return base;
}

void write_prism(const Face& face, double depth, const std::filesystem::path& path) {
  const Base base = make_base(face);
  // Copied, the far end gets geometry of its own, where it would otherwise be a placed instance.
  BRepPrimAPI_MakePrism prism(base.face, gp_Vec(to_xyz(-depth * face.plane.normal())), true);
  std::vector<ShapeName> names{{prism.FirstShape(), face.name}};
  for (const ShapeName& edge : base.edges) {
    names.push_back({prism.FirstShape(edge.shape), edge.name});
    for (const TopoDS_Shape& side : prism.Generated(edge.shape)) names.push_back({side, edge.name});
  }
  write_shape(prism.Shape(), face.file_unit, path, names);
}

void write_turned(const Face& face, const TurningAxis& axis, const std::filesystem::path& path) {
  const Base base = make_base(face);
  const Plane& plane = face.plane;
  const gp_Ax1 line(to_xyz(plane.to_model(axis.point)),
                    to_xyz(axis.direction.x * plane.x_axis + axis.direction.y * plane.y_axis));
  // BRepPrimAPI_MakeRevol does not tell which flat ring came of which edge.
  BRepSweep_Revol turned(base.face, line, true);
  const TopoDS_Shape solid = turned.Shape();
  // STEP has no cone that narrows along its axis, and no surface with left-handed axes.
  const BRepTools_Modifier direct(solid, new ShapeCustom_DirectModification);
  TopTools_IndexedMapOfShape walls;
  TopExp::MapShapes(solid, TopAbs_FACE, walls);
  std::vector<ShapeName> names;
  for (const ShapeName& edge : base.edges) {
    const TopoDS_Shape wall = turned.Shape(edge.shape);
    if (walls.Contains(wall)) names.push_back({direct.ModifiedShape(wall), edge.name});
  }
  write_shape(direct.ModifiedShape(solid), face.file_unit, path, names);
}

}  // namespace

void with_occt::write_extrusion(const Face& face, double depth, const std::filesystem::path& path) {
  try {
    write_prism(face, depth, path);
  } catch (const Standard_Failure& failure) {
    throw CadError(fmt::format("cannot extrude the face: {}", describe(failure)));
  }
}

void with_occt::write_revolution(const Face& face, const std::filesystem::path& path) {
  try {
    write_turned(face, face.axis.value(), path);
  } catch (const Standard_Failure& failure) {
    throw CadError(fmt::format("cannot revolve the face: {}", describe(failure)));
  }
}

}  // namespace defeature::cad
