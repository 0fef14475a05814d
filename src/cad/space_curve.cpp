#include "cad/space_curve.h"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

#include <BRepLib.hxx>
#include <BRep_Tool.hxx>
#include <GeomAdaptor_Curve.hxx>
#include <GeomConvert.hxx>
#include <GeomConvert_ApproxCurve.hxx>
#include <GeomLib.hxx>
#include <Geom_BSplineCurve.hxx>
#include <Geom_Circle.hxx>
#include <Geom_Line.hxx>
#include <Geom_OffsetCurve.hxx>
#include <Geom_TrimmedCurve.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Vertex.hxx>

#include "cad/occt.h"
#include "defeature/error.h"

namespace defeature::cad {
namespace {

/// No part is this large, in millimetres, and squares of such lengths are safe.
constexpr double furthest = 1e15;

/// An arc of an ellipse is the affine image of an arc of the unit circle.
SpaceCurve elliptic_arc(EdgeKind kind, const gp_Ax2& frame, Vec2 radii, double first, double last) {
  const double sweep = std::min(last - first, 2 * std::numbers::pi);
  const Curve unit = Curve::arc({}, {std::cos(first), std::sin(first)}, sweep);
  SpaceCurve curve{kind, 2, unit.knots(), {}, unit.weights()};
  for (const Vec2 p : unit.poles()) {
    curve.poles.push_back(to_vec(frame.Location().XYZ() + radii.x * p.x * frame.XDirection().XYZ() +
                                 radii.y * p.y * frame.YDirection().XYZ()));
  }
  return curve;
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
    return elliptic_arc(EdgeKind::arc, circle.Position(), {radius, radius}, first, last);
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
      return elliptic_arc(EdgeKind::arc, circle.Position(), {circle.Radius(), circle.Radius()},
                          first, last);
    }
    case GeomAbs_Ellipse: {
      const gp_Elips ellipse = curve.Ellipse();
      const Vec2 radii{ellipse.MajorRadius(), ellipse.MinorRadius()};
      return elliptic_arc(radii.x == radii.y ? EdgeKind::arc : EdgeKind::conic, ellipse.Position(),
                          radii, first, last);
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
  if (edge.Orientation() == TopAbs_REVERSED) {
    std::ranges::reverse(curve.poles);
    std::ranges::reverse(curve.weights);
    std::ranges::reverse(curve.knots);
    for (double& knot : curve.knots) knot = -knot;
  }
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

Edge project(const SpaceCurve& curve, const Plane& plane) {
  std::vector<Vec2> poles;
  poles.reserve(curve.poles.size());
  for (const Vec3 pole : curve.poles) poles.push_back(plane.to_plane(pole));
  try {
    return {Curve(curve.degree, curve.knots, std::move(poles), curve.weights), curve.kind,
            curve.name};
  } catch (const UsageError& error) {
    throw CadError(fmt::format("an edge is not valid: {}", error.what()));
  }
}

double height_above(const SpaceCurve& curve, const Plane& plane) {
  // Seen from the side, the curve's second coordinate is its height.
  const Plane side{plane.origin, plane.x_axis, plane.normal()};
  double bound = 0;
  for (const Vec3 pole : curve.poles) bound = std::max(bound, std::abs(side.to_plane(pole).y));
  if (bound < 1e-7 || curve.degree == 1) return bound;
  const Curve profile = project(curve, side).curve;
  const std::vector<double> breaks = profile.breaks();
  const int steps = 2 * curve.degree;
  double height = 0;
  for (std::size_t i = 1; i < breaks.size(); ++i) {
    for (int step = 0; step <= steps; ++step) {
      const double t = std::lerp(breaks[i - 1], breaks[i], 1.0 * step / steps);
      height = std::max(height, std::abs(profile.point(t).y));
    }
  }
  return height;
}

Plane make_plane(Vec3 point, Vec3 normal, double reach) {
  normal = (1 / norm(normal)) * normal;
  for (double* component : {&normal.x, &normal.y, &normal.z}) {
    if (std::abs(*component) < 1e-13) *component = 0;
  }
  const Vec3 along = std::abs(normal.x) > 0.9 ? Vec3{0, 1, 0} : Vec3{1, 0, 0};
  Vec3 x_axis = along - dot(along, normal) * normal;
  x_axis = (1 / norm(x_axis)) * x_axis;
  const Vec3 foot = dot(point, normal) * normal;
  return {norm(point - foot) <= reach ? foot : point, x_axis, cross(normal, x_axis)};
}

std::optional<Plane> fit_plane(std::span<const Vec3> points) {
  const double size = extent(points);
  if (points.size() < 3 || !(size > 0 && size < furthest)) return std::nullopt;
  TColgp_Array1OfPnt scaled(1, static_cast<int>(points.size()));
  int count = 0;
  for (const Vec3 p : points) scaled(++count) = to_xyz((1 / size) * (p - points.front()));
  gp_Pnt centre;
  gp_Dir first;
  gp_Dir second;
  Vec3 spread;
  GeomLib::Inertia(scaled, centre, first, second, spread.x, spread.y, spread.z);
  if (!(spread.y > 1e-7 * spread.x)) return std::nullopt;
  Vec3 normal = to_vec(first.Crossed(second).XYZ());
  const auto smaller = [](double a, double b) { return std::abs(a) < std::abs(b); };
  if (std::max({normal.z, normal.y, normal.x}, smaller) < 0) normal = -1 * normal;
  const auto height = [&](Vec3 p) { return dot(p - points.front(), normal); };
  const auto [low, high] = std::ranges::minmax(points, {}, height);
  return make_plane(points.front() + (height(low) + height(high)) / 2 * normal, normal, 10 * size);
}

double extent(std::span<const Vec3> points) {
  if (points.empty()) return 0;
  Vec3 sides;
  for (const auto axis : {&Vec3::x, &Vec3::y, &Vec3::z}) {
    const auto [low, high] = std::ranges::minmax(points, {}, axis);
    sides.*axis = high.*axis - low.*axis;
  }
  return norm(sides);
}

std::vector<Vec3> poles_of(std::span<const SpaceCurve> curves) {
  std::vector<Vec3> poles;
  for (const SpaceCurve& curve : curves)
    poles.insert(poles.end(), curve.poles.begin(), curve.poles.end());
  return poles;
}

}  // namespace defeature::cad
