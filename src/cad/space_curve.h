#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cad/chains.h"
#include "defeature/face.h"

namespace defeature::cad {

/// No part is this large, in millimetres, and squares of such lengths are safe.
inline constexpr double furthest = 1e15;

/// An edge as a clamped NURBS in the model's coordinates.
struct SpaceCurve {
  EdgeKind kind = EdgeKind::spline;
  int degree = 1;
  std::vector<double> knots;
  std::vector<Vec3> poles;
  std::vector<double> weights;
  std::string name;
  double approximation = 0;  ///< a bound on its distance from a curve that has no NURBS form
  double vertex_miss = 0;    ///< how far it passes from the vertices of its edge
};

/// Of the ellipse with these radii along a plane's axes, from the angle `first` of its parameter.
SpaceCurve elliptic_arc(const Plane& plane, Vec2 radii, double first, double sweep);

void reverse(SpaceCurve& curve);

/// At a share of its parameters. Throws as `project`.
Vec3 point_on(const SpaceCurve& curve, double share);

SpaceCurve lift(const Edge& edge, const Plane& plane);

/// The curve's shadow on a plane. Throws CadError if it is no valid Curve.
Edge project(const SpaceCurve& curve, const Plane& plane);

/// The furthest that the curve is from a plane.
double height_above(const SpaceCurve& curve, const Plane& plane);

/// The plane through `point` with this normal. Its axes are the model's as far as may be, and its
/// origin is the foot of the model's if that lies within `reach` of the point.
Plane make_plane(Vec3 point, Vec3 normal, double reach);

/// The plane of a face that has these poles and lies in `plane`, or is `flipped` in it.
Plane plane_near(const Plane& plane, std::span<const Vec3> poles, bool flipped);

/// The least-squares plane, moved to the middle of the points' spread. Nothing if they are
/// collinear. The largest component of its normal is positive.
std::optional<Plane> fit_plane(std::span<const Vec3> points);

Box3 box_round(std::span<const Vec3> points);

inline double extent(std::span<const Vec3> points) { return box_round(points).diagonal(); }

/// A bound on the area of a plane figure that lies within `margin` of the hull of some points.
double enclosing_area(std::span<const Vec3> points, double margin = 0);

CurveEnds ends_of(const SpaceCurve& curve);

std::vector<Vec3> poles_of(std::span<const SpaceCurve> curves);

}  // namespace defeature::cad
