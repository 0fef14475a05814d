#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include <TopoDS_Edge.hxx>

#include "cad/model.h"

namespace defeature::cad {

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

/// In the direction of the edge's orientation. Nothing for an edge without extent. Throws CadError
/// for one without a usable curve, and lets Standard_Failure pass.
std::optional<SpaceCurve> to_space_curve(const TopoDS_Edge& edge, const Notes& names);

/// The curve's shadow on a plane. Throws CadError if it is no valid Curve.
Edge project(const SpaceCurve& curve, const Plane& plane);

/// The furthest that the curve is from a plane.
double height_above(const SpaceCurve& curve, const Plane& plane);

/// The plane through `point` with this normal. Its axes are the model's as far as may be, and its
/// origin is the foot of the model's if that lies within `reach` of the point.
Plane make_plane(Vec3 point, Vec3 normal, double reach);

/// The least-squares plane, moved to the middle of the points' spread. Nothing if they are
/// collinear. The largest component of its normal is positive.
std::optional<Plane> fit_plane(std::span<const Vec3> points);

/// The diagonal of the points' bounding box.
double extent(std::span<const Vec3> points);

std::vector<Vec3> poles_of(std::span<const SpaceCurve> curves);

}  // namespace defeature::cad
