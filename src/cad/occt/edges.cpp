#include "cad/occt/edges.h"

#include <algorithm>
#include <numbers>

#include <BRepLib.hxx>
#include <BRep_Tool.hxx>
#include <GeomAdaptor_Curve.hxx>
#include <GeomConvert.hxx>
#include <GeomConvert_ApproxCurve.hxx>
#include <Geom_BSplineCurve.hxx>
#include <Geom_Circle.hxx>
#include <Geom_Line.hxx>
#include <Geom_OffsetCurve.hxx>
#include <Geom_TrimmedCurve.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Edge.hxx>
#include <TopoDS_Vertex.hxx>

#include "cad/occt/translator.h"
#include "defeature/error.h"

namespace defeature::cad {
namespace {

SpaceCurve arc_in(const gp_Ax2& frame, Vec2 radii, double first, double last) {
  const Plane plane{to_vec(frame.Location().XYZ()), to_vec(frame.XDirection().XYZ()),
                    to_vec(frame.YDirection().XYZ())};
  return elliptic_arc(plane, radii, first, std::min(last - first, 2 * std::numbers::pi));
}

SpaceCurve from_spline(EdgeKind kind, const Handle(Geom_BSplineCurve) & spline) {
  if (spline->IsPeriodic()) spline->SetNotPeriodic();
  if (spline->Multiplicity(1) <= spline->Degree() ||
      spline->Multiplicity(spline->NbKnots()) <= spline->Degree()) {
    spline->Segment(spline->FirstParameter(), spline->LastParameter());
  }
  SpaceCurve curve{kind, spline->Degree()};
  for (const double knot : spline->KnotSequence()) curve.knots.push_back(knot);
  for (int i = 1; i <= spline->NbPoles(); ++i) {
    curve.poles.push_back(to_vec(spline->Pole(i).XYZ()));
    if (spline->IsRational()) curve.weights.push_back(spline->Weight(i));
  }
  return curve;
}

SpaceCurve straight(const GeomAdaptor_Curve& curve) {
  const auto at = [&](double t) { return to_vec(curve.Value(t).XYZ()); };
  return {EdgeKind::line, 1, {0, 0, 1, 1}, {at(curve.FirstParameter()), at(curve.LastParameter())}};
}

/// Offsets of lines, and of circles in their own plane, are exact. Others have no NURBS form.
SpaceCurve from_offset(const GeomAdaptor_Curve& curve) {
  const double first = curve.FirstParameter();
  const double last = curve.LastParameter();
  const Handle(Geom_OffsetCurve) offset = curve.OffsetCurve();
  const GeomAdaptor_Curve basis(offset->BasisCurve());
  if (basis.GetType() == GeomAbs_Line) return straight(curve);
  if (basis.GetType() == GeomAbs_Circle &&
      basis.Circle().Axis().Direction().IsParallel(offset->Direction(), 1e-9)) {
    const gp_Circ circle = basis.Circle();
    const double radius =
        circle.Radius() + offset->Offset() * circle.Axis().Direction().Dot(offset->Direction());
    return arc_in(circle.Position(), {radius, radius}, first, last);
  }
  double size = 0;
  for (const double share : {0.3, 0.6, 1.0}) {
    size = std::max(size, curve.Value(first).Distance(curve.Value(std::lerp(first, last, share))));
  }
  const Handle(Geom_Curve) piece = new Geom_TrimmedCurve(offset, first, last);
  const GeomConvert_ApproxCurve fit(piece, 1e-7 * size, GeomAbs_C1, 1000, 7);
  if (!fit.HasResult() || !(fit.MaxError() < 1e-4 * size)) {
    throw CadError("an offset curve is not smooth enough to be turned into a spline");
  }
  SpaceCurve spline = from_spline(EdgeKind::spline, fit.Curve());
  spline.approximation = fit.MaxError();
  return spline;
}

/// Open CASCADE gives an edge whose two vertices coincide the whole of its curve, even an open one.
bool is_collapsed(const TopoDS_Edge& edge, const Geom_Curve& curve, double first, double last) {
  TopoDS_Vertex start;
  TopoDS_Vertex end;
  TopExp::Vertices(edge, start, end);
  if (start.IsNull() || end.IsNull()) return false;
  if (BRep_Tool::Pnt(start).Distance(BRep_Tool::Pnt(end)) > Precision::Confusion()) return false;
  const gp_Pnt from = curve.Value(first);
  return from.Distance(curve.Value(last)) > 0.5 * from.Distance(curve.Value((first + last) / 2)) &&
         !(from.Distance(curve.Value(last)) < furthest && curve.IsClosed());
}

}  // namespace

SpaceCurve convert(const Handle(Geom_Curve) & geometry, double first, double last) {
  const GeomAdaptor_Curve curve(geometry, first, last);
  const auto spline = [&](EdgeKind kind) {
    return from_spline(
        kind, GeomConvert::CurveToBSplineCurve(new Geom_TrimmedCurve(geometry, first, last)));
  };
  switch (curve.GetType()) {
    case GeomAbs_Line:
      return straight(curve);
    case GeomAbs_Circle: {
      const gp_Circ circle = curve.Circle();
      return arc_in(circle.Position(), {circle.Radius(), circle.Radius()}, first, last);
    }
    case GeomAbs_Ellipse: {
      const gp_Elips ellipse = curve.Ellipse();
      const Vec2 radii{ellipse.MajorRadius(), ellipse.MinorRadius()};
      return arc_in(ellipse.Position(), radii, first, last);
    }
    case GeomAbs_Hyperbola:
    case GeomAbs_Parabola:
      return spline(EdgeKind::conic);
    case GeomAbs_OffsetCurve:
      return from_offset(curve);
    default:
      return spline(EdgeKind::spline);
  }
}

std::optional<SpaceCurve> to_space_curve(const TopoDS_Edge& edge, const Notes& names) {
  if (BRep_Tool::Degenerated(edge)) return std::nullopt;
  double first = 0;
  double last = 0;
  TopLoc_Location location;
  if (BRep_Tool::Curve(edge, location, first, last).IsNull()) BRepLib::BuildCurve3d(edge);
  const Handle(Geom_Curve)& geometry = BRep_Tool::Curve(edge, location, first, last);
  if (geometry.IsNull()) throw CadError("an edge has no curve");
  if (last - first < 2 * Precision::PConfusion() || is_collapsed(edge, *geometry, first, last)) {
    return std::nullopt;
  }
  if (!(last - first < furthest)) throw CadError("an edge has no ends");
  SpaceCurve curve = convert(geometry, first, last);
  for (Vec3& pole : curve.poles) {
    gp_XYZ placed = to_xyz(pole);
    location.Transformation().Transforms(placed);
    pole = to_vec(placed);
    if (!(norm(pole) < furthest)) throw CadError("an edge has coordinates beyond all reason");
  }
  if (edge.Orientation() == TopAbs_REVERSED) reverse(curve);
  curve.name = note_on(names, edge.TShape());
  for (TopExp_Explorer vertex(edge, TopAbs_VERTEX); vertex.More(); vertex.Next()) {
    if (vertex.Current().Orientation() == TopAbs_INTERNAL) continue;
    const Vec3 at = to_vec(BRep_Tool::Pnt(TopoDS::Vertex(vertex.Current())).XYZ());
    const double miss = std::min(norm(at - curve.poles.front()), norm(at - curve.poles.back()));
    // The vertex of a closed curve may lie anywhere on it. Its tolerance says how far off it is.
    const bool closed = norm(curve.poles.back() - curve.poles.front()) < Precision::Confusion();
    const double tolerance = BRep_Tool::Tolerance(TopoDS::Vertex(vertex.Current()));
    curve.vertex_miss = std::max(curve.vertex_miss, closed ? std::min(miss, tolerance) : miss);
  }
  return curve;
}

}  // namespace defeature::cad
