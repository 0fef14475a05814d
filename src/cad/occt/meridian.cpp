#include "cad/occt/meridian.h"

#include <algorithm>

#include <BRepAdaptor_Surface.hxx>
#include <BRepBuilderAPI_Copy.hxx>
#include <BRepClass_FaceClassifier.hxx>
#include <BRepGProp.hxx>
#include <BRep_Tool.hxx>
#include <GProp_GProps.hxx>
#include <Geom_Curve.hxx>
#include <Geom_Surface.hxx>
#include <ShapeAnalysis_Surface.hxx>
#include <ShapeFix_Shape.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <gp_Sphere.hxx>

#include "cad/occt/edges.h"
#include "cad/occt/faces.h"
#include "cad/occt/translator.h"
#include "defeature/error.h"
#include "outline/polyline.h"

namespace defeature::cad {
namespace {

/// A surface is tried at this many points in each span, each way, and at no more than the second.
constexpr int samples_per_span = 7;
constexpr int most_samples = 300;
/// Relative. Without one, Open CASCADE's areas of splines may be several percent off.
constexpr double area_accuracy = 1e-6;

Axis to_axis(const gp_Ax1& line) {
  return {to_vec(line.Location().XYZ()), to_vec(line.Direction().XYZ())};
}

/// The axis of the circle on which all the points lie, if there is one.
std::optional<Axis> axis_of_circle(const std::vector<Vec3>& points, double tolerance) {
  const Vec3 a = points[points.size() / 3] - points.front();
  const Vec3 b = points[2 * points.size() / 3] - points.front();
  const Vec3 normal = cross(a, b);
  if (!(norm(normal) > tolerance * norm(b))) return std::nullopt;
  const Vec3 to_centre = 0.5 / dot(normal, normal) * cross(dot(a, a) * b - dot(b, b) * a, normal);
  const Axis axis{points.front() + to_centre, (1 / norm(normal)) * normal};
  const auto is_on = [&](Vec3 p) {
    return distance(axis.to_section(p), {norm(to_centre), 0}) <= tolerance;
  };
  return std::ranges::all_of(points, is_on) ? std::optional(axis) : std::nullopt;
}

/// Points along a few parameter lines each way of a face's whole surface, if that has ends.
std::vector<std::vector<Vec3>> parameter_lines(const TopoDS_Face& face) {
  constexpr int steps = 24;
  const BRepAdaptor_Surface surface(face, false);
  const Vec2 low{surface.FirstUParameter(), surface.FirstVParameter()};
  const Vec2 size = Vec2{surface.LastUParameter(), surface.LastVParameter()} - low;
  if (!(norm(size) < furthest)) return {};
  const auto at = [&](double u, double v) {
    return to_vec(surface.Value(low.x + u * size.x, low.y + v * size.y).XYZ());
  };
  std::vector<std::vector<Vec3>> lines;
  for (const double across : {0.25, 0.5, 0.75}) {
    std::vector<Vec3> along_u;
    std::vector<Vec3> along_v;
    for (int step = 0; step <= steps; ++step) {
      along_u.push_back(at(1.0 * step / steps, across));
      along_v.push_back(at(across, 1.0 * step / steps));
    }
    lines.insert(lines.end(), {along_u, along_v});
  }
  return lines;
}

/// The face as Open CASCADE's algorithms need it: with seams, and with its edges on its surface.
/// A seam may cut it into several.
std::vector<TopoDS_Face> with_seams(const TopoDS_Face& face, double tolerance) {
  ShapeFix_Shape fix(BRepBuilderAPI_Copy(face).Shape());
  fix.SetMaxTolerance(tolerance);
  fix.Perform();
  std::vector<TopoDS_Face> pieces;
  for (TopExp_Explorer piece(fix.Shape(), TopAbs_FACE); piece.More(); piece.Next())
    pieces.push_back(TopoDS::Face(piece.Current()));
  return pieces;
}

struct Sample {
  Vec3 point;
  Vec3 normal;  ///< of any length; zero at an apex
};

/// A grid over the parameters that a face uses, without their ends.
std::vector<Sample> sample(const BRepAdaptor_Surface& patch) {
  const int columns = std::min(most_samples, samples_per_span * patch.NbUIntervals(GeomAbs_CN));
  const int rows = std::min(most_samples, samples_per_span * patch.NbVIntervals(GeomAbs_CN));
  std::vector<Sample> samples;
  for (int i = 0; i < columns; ++i) {
    for (int j = 0; j < rows; ++j) {
      gp_Pnt point;
      gp_Vec along_u;
      gp_Vec along_v;
      patch.D1(std::lerp(patch.FirstUParameter(), patch.LastUParameter(), (i + 0.5) / columns),
               std::lerp(patch.FirstVParameter(), patch.LastVParameter(), (j + 0.5) / rows), point,
               along_u, along_v);
      samples.push_back({to_vec(point.XYZ()), to_vec(along_u.Crossed(along_v).XYZ())});
    }
  }
  return samples;
}

bool holds_point(const BRepAdaptor_Surface& patch, Vec3 point, double tolerance) {
  ShapeAnalysis_Surface surface(BRep_Tool::Surface(patch.Face()));
  gp_Pnt2d place = surface.ValueOfUV(to_xyz(point), tolerance);
  if (surface.Gap() > tolerance) return false;
  if (patch.IsUPeriodic()) {
    const double periods = std::floor((place.X() - patch.FirstUParameter()) / patch.UPeriod());
    place.SetX(place.X() - periods * patch.UPeriod());
  }
  return BRepClass_FaceClassifier(patch.Face(), place, Precision::Confusion()).State() !=
         TopAbs_OUT;
}

/// Points of the section among which a flat or spherical face has its extremes: those of its edges,
/// and those of some heights on the axis that it holds.
std::vector<Vec2> extremes(const BRepAdaptor_Surface& patch, const Axis& axis,
                           std::initializer_list<double> heights, double tolerance) {
  std::vector<Vec2> points;
  for (const std::vector<Vec3>& edge : trace(patch.Face())) {
    for (const Vec3 p : edge) points.push_back(axis.to_section(p));
  }
  for (const double height : heights) {
    if (holds_point(patch, axis.point + height * axis.direction, tolerance))
      points.push_back({0, height});
  }
  if (points.empty()) throw CadError("has no boundary");
  return points;
}

/// A ball turns about any line through its centre, whichever way its parameters run.
Edge meridian_of_ball(const BRepAdaptor_Surface& patch, const Axis& axis, double tolerance) {
  const double radius = patch.Sphere().Radius();
  const Vec2 centre{0, axis.to_section(to_vec(patch.Sphere().Location().XYZ())).y};
  const auto latitude = [&](Vec2 p) { return angle({1, 0}, p - centre); };
  const auto [low, high] = std::ranges::minmax(
      extremes(patch, axis, {centre.y - radius, centre.y + radius}, tolerance), {}, latitude);
  return {Curve::arc(centre, centre + radius * normalized(low - centre),
                     latitude(high) - latitude(low)),
          EdgeKind::arc};
}

/// The line through the middle of a face's parameters that lies in a plane with the axis.
Edge meridian_by_parameters(const BRepAdaptor_Surface& patch, const Axis& axis, double tolerance) {
  const Handle(Geom_Surface) surface = BRep_Tool::Surface(patch.Face());
  const Vec2 low{patch.FirstUParameter(), patch.FirstVParameter()};
  const Vec2 high{patch.LastUParameter(), patch.LastVParameter()};
  const Vec2 middle = lerp(low, high, 0.5);
  for (const bool along_v : {true, false}) {
    const SpaceCurve curve = along_v ? convert(surface->UIso(middle.x), low.y, high.y)
                                     : convert(surface->VIso(middle.y), low.x, high.x);
    const Vec3 outermost =
        std::ranges::max(curve.poles, {}, [&](Vec3 p) { return axis.to_section(p).x; });
    const Vec2 place = axis.to_section(outermost);
    const Plane half{axis.point,
                     (1 / place.x) * (outermost - axis.point - place.y * axis.direction),
                     axis.direction};
    if (!(place.x > 0) || height_above(curve, half) > tolerance) continue;
    Edge edge = project(curve, half);
    const auto is_beyond_axis = [&](double t) { return edge.curve.point(t).x < -tolerance; };
    if (std::ranges::any_of(outline::flatten(edge.curve, {}), is_beyond_axis)) continue;
    if (curve.poles.size() == 2) edge.kind = EdgeKind::line;
    return edge;
  }
  throw CadError(
      "is turned from a curve that lies in no plane with the axis, which is not supported");
}

Edge meridian_of(const BRepAdaptor_Surface& patch, const Axis& axis, double tolerance) {
  const std::vector<Sample> samples = sample(patch);
  const double height = axis.to_section(samples.front().point).y;
  bool flat = true;
  for (const auto& [point, normal] : samples) {
    // This is how far a turn of one radian takes the point off the surface.
    const Vec3 velocity = cross(axis.direction, point - axis.point);
    if (!(std::abs(dot(velocity, normal)) <= tolerance * norm(normal)))
      throw CadError("is not turned about the axis");
    flat = flat && std::abs(axis.to_section(point).y - height) <= tolerance;
  }
  if (flat) {
    const auto [inner, outer] =
        std::ranges::minmax(extremes(patch, axis, {height}, tolerance), {}, &Vec2::x);
    return {Curve::line(inner, outer), EdgeKind::line};
  }
  return patch.GetType() == GeomAbs_Sphere ? meridian_of_ball(patch, axis, tolerance)
                                           : meridian_by_parameters(patch, axis, tolerance);
}

}  // namespace

std::vector<Vec3> points_on(const TopoDS_Face& face) {
  std::vector<std::vector<Vec3>> curves = trace(face);
  if (curves.empty()) curves = parameter_lines(face);
  std::vector<Vec3> points;
  for (const std::vector<Vec3>& curve : curves)
    points.insert(points.end(), curve.begin(), curve.end());
  return points;
}

std::vector<Axis> likely_axes(const TopoDS_Face& face, double tolerance) {
  const BRepAdaptor_Surface surface(face, false);
  switch (surface.GetType()) {
    case GeomAbs_Cylinder:
      return {to_axis(surface.Cylinder().Axis())};
    case GeomAbs_Cone:
      return {to_axis(surface.Cone().Axis())};
    case GeomAbs_Torus:
      return {to_axis(surface.Torus().Axis())};
    case GeomAbs_SurfaceOfRevolution:
      return {to_axis(surface.AxeOfRevolution())};
    default:
      break;
  }
  std::vector<std::vector<Vec3>> curves = trace(face);
  if (surface.GetType() != GeomAbs_Sphere)
    std::ranges::move(parameter_lines(face), std::back_inserter(curves));
  std::vector<Axis> axes;
  for (const std::vector<Vec3>& curve : curves) {
    if (const auto axis = axis_of_circle(curve, tolerance)) axes.push_back(*axis);
  }
  if (surface.GetType() == GeomAbs_Sphere) {
    // A great circle is most likely a seam, and the ball's own axis a better guess.
    const Axis own = to_axis(surface.Sphere().Position().Axis());
    std::erase_if(axes,
                  [&](const Axis& axis) { return norm(axis.point - own.point) <= tolerance; });
    axes.push_back(own);
  }
  return axes;
}

Meridian find_meridian(const TopoDS_Face& face, const Axis& axis, double tolerance) {
  Meridian meridian;
  try {
    for (const TopoDS_Face& piece : with_seams(face, tolerance)) {
      meridian.edges.push_back(meridian_of(BRepAdaptor_Surface(piece), axis, tolerance));
      GProp_GProps measures;
      BRepGProp::SurfaceProperties(piece, measures, area_accuracy);
      meridian.area += std::abs(measures.Mass());
    }
  } catch (const Standard_Failure& failure) {
    throw CadError("cannot be examined: " + describe(failure));
  }
  return meridian;
}

}  // namespace defeature::cad
