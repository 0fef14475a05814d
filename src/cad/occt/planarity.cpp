#include "cad/occt/planarity.h"

#include <algorithm>

#include <BRep_Tool.hxx>
#include <GeomAdaptor_Surface.hxx>
#include <Geom_BSplineSurface.hxx>
#include <ShapeAnalysis_Surface.hxx>

#include "cad/occt/translator.h"
#include "outline/polyline.h"

namespace defeature::cad {
namespace {

double height(Vec3 point, const Plane& plane) {
  return std::abs(dot(point - plane.origin, plane.normal()));
}

/// Parameters from `first` to `last`, an endless range being cut to `size` either way.
std::vector<double> steps(double first, double last, int spans, double size) {
  if (Precision::IsInfinite(first)) first = std::min(last, 0.0) - size;
  if (Precision::IsInfinite(last)) last = std::max(first, 0.0) + size;
  const int count = std::clamp(4 * spans, 12, 200);
  std::vector<double> values;
  for (int i = 0; i <= count; ++i) values.push_back(std::lerp(first, last, 1.0 * i / count));
  return values;
}

std::vector<Vec3> sample(const GeomAdaptor_Surface& surface, double size) {
  const auto us = steps(surface.FirstUParameter(), surface.LastUParameter(),
                        surface.NbUIntervals(GeomAbs_CN), size);
  const auto vs = steps(surface.FirstVParameter(), surface.LastVParameter(),
                        surface.NbVIntervals(GeomAbs_CN), size);
  std::vector<Vec3> points;
  for (const double u : us) {
    for (const double v : vs) points.push_back(to_vec(surface.Value(u, v).XYZ()));
  }
  return points;
}

/// The plane of a surface that is flat all over. A spline lies in the hull of its poles.
std::optional<Plane> plane_of_surface(const GeomAdaptor_Surface& surface, double size,
                                      double tolerance) {
  std::vector<Vec3> points;
  if (surface.GetType() == GeomAbs_BSplineSurface) {
    const TColgp_Array2OfPnt& poles = surface.BSpline()->Poles();
    for (int i = poles.LowerRow(); i <= poles.UpperRow(); ++i) {
      for (int j = poles.LowerCol(); j <= poles.UpperCol(); ++j)
        points.push_back(to_vec(poles(i, j).XYZ()));
    }
  } else {
    points = sample(surface, size);
  }
  const std::optional<Plane> plane = fit_plane(points);
  const auto near = [&](Vec3 p) { return height(p, *plane) <= tolerance; };
  return plane && std::ranges::all_of(points, near) ? plane : std::nullopt;
}

/// Whether the surface passes through all of the region that the boundary encloses in a plane. That
/// is tried on a grid, and below each sample of the surface that is off the plane.
bool fills_boundary(const GeomAdaptor_Surface& surface, std::span<const SpaceCurve> boundary,
                    const Plane& plane, double tolerance) {
  std::vector<outline::Segment> chords;
  Box2 box;
  for (const SpaceCurve& edge : boundary) {
    const Curve curve = project(edge, plane).curve;
    const std::vector<double> stops = outline::flatten(curve, {.sag = tolerance, .turn = 0.1});
    for (std::size_t i = 1; i < stops.size(); ++i) {
      chords.push_back({curve.point(stops[i - 1]), curve.point(stops[i])});
      box.add(chords.back().bounds());
    }
  }
  ShapeAnalysis_Surface projector(surface.Surface());
  int inside = 0;
  const auto passes = [&](Vec2 p) {
    const auto crosses = [&](const outline::Segment& chord) { return chord.crosses_ray_from(p); };
    if (std::ranges::count_if(chords, crosses) % 2 == 0) return true;
    ++inside;
    projector.ValueOfUV(to_xyz(plane.to_model(p)), tolerance);
    return projector.Gap() <= tolerance;
  };
  constexpr int grid = 7;
  for (int row = 0; row < grid; ++row) {
    for (int column = 0; column < grid; ++column) {
      const Vec2 p{std::lerp(box.low.x, box.high.x, (column + 0.47) / grid),
                   std::lerp(box.low.y, box.high.y, (row + 0.53) / grid)};
      if (!passes(p)) return false;
    }
  }
  for (const Vec3 p : sample(surface, box.diagonal())) {
    if (height(p, plane) > tolerance && !passes(plane.to_plane(p))) return false;
  }
  return inside > 0;
}

Vec3 normal_at(const GeomAdaptor_Surface& surface, double u, double v) {
  gp_Pnt point;
  gp_Vec along_u;
  gp_Vec along_v;
  surface.D1(u, v, point, along_u, along_v);
  return to_vec(along_u.Crossed(along_v).XYZ());
}

/// The surface's normal, of any length, where it is nearest to the boundary's first edges.
Vec3 normal_near(const GeomAdaptor_Surface& surface, std::span<const SpaceCurve> boundary) {
  ShapeAnalysis_Surface projector(surface.Surface());
  Vec3 sum;
  for (const SpaceCurve& edge : boundary.first(std::min<std::size_t>(boundary.size(), 3))) {
    const gp_Pnt2d at = projector.ValueOfUV(to_xyz(edge.poles.front()), Precision::Confusion());
    sum = sum + normal_at(surface, at.X(), at.Y());
  }
  return sum;
}

}  // namespace

bool is_surely_curved(const TopoDS_Face& face) {
  TopLoc_Location location;
  const Handle(Geom_Surface)& surface = BRep_Tool::Surface(face, location);
  if (surface.IsNull()) return true;
  const GeomAbs_SurfaceType type = GeomAdaptor_Surface(surface).GetType();
  return type == GeomAbs_Cylinder || type == GeomAbs_Sphere || type == GeomAbs_Torus;
}

bool has_closed_surface(const TopoDS_Face& face, double tolerance) {
  const Handle(Geom_Surface) surface = BRep_Tool::Surface(face);
  if (GeomAdaptor_Surface(surface).GetType() == GeomAbs_Plane) return false;
  ShapeAnalysis_Surface analysis(surface);
  return analysis.IsUClosed(tolerance) || analysis.IsVClosed(tolerance);
}

std::optional<Plane> find_plane(const TopoDS_Face& face, std::span<const SpaceCurve> boundary,
                                double tolerance) {
  const GeomAdaptor_Surface surface(BRep_Tool::Surface(face));
  const std::vector<Vec3> poles = poles_of(boundary);
  const double size = poles.empty() ? 1 : extent(poles);
  std::optional<Plane> plane;
  Vec3 sense;
  if (surface.GetType() == GeomAbs_Plane) {
    sense = normal_at(surface, 0, 0);
    plane = make_plane(to_vec(surface.Plane().Location().XYZ()), sense, 0);
  } else if ((plane = plane_of_surface(surface, size, tolerance))) {
    sense = surface.GetType() != GeomAbs_BSplineSurface
                ? normal_near(surface, boundary)
                : normal_at(surface,
                            std::lerp(surface.FirstUParameter(), surface.LastUParameter(), 0.47),
                            std::lerp(surface.FirstVParameter(), surface.LastVParameter(), 0.53));
  } else {
    plane = fit_plane(poles);
    const auto near = [&](const SpaceCurve& edge) {
      return height_above(edge, *plane) <= tolerance;
    };
    if (!plane || !std::ranges::all_of(boundary, near) ||
        !fills_boundary(surface, boundary, *plane, tolerance)) {
      return std::nullopt;
    }
    sense = normal_near(surface, boundary);
  }
  const bool flipped = (dot(sense, plane->normal()) < 0) != (face.Orientation() == TopAbs_REVERSED);
  return plane_near(*plane, poles, flipped);
}

}  // namespace defeature::cad
