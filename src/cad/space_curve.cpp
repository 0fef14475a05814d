#include "cad/space_curve.h"

#include <fmt/core.h>

#include <algorithm>

#include <Eigen/Eigenvalues>

#include "defeature/error.h"

namespace defeature::cad {

SpaceCurve elliptic_arc(const Plane& plane, Vec2 radii, double first, double sweep) {
  const Curve unit = Curve::arc({}, {std::cos(first), std::sin(first)}, sweep);
  const EdgeKind kind = radii.x == radii.y ? EdgeKind::arc : EdgeKind::conic;
  return lift({unit, kind}, {plane.origin, radii.x * plane.x_axis, radii.y * plane.y_axis});
}

void reverse(SpaceCurve& curve) {
  std::ranges::reverse(curve.poles);
  std::ranges::reverse(curve.weights);
  std::ranges::reverse(curve.knots);
  for (double& knot : curve.knots) knot = -knot;
}

Vec3 point_on(const SpaceCurve& curve, double share) {
  const Vec2 plan = project(curve, {}).curve.point(share);
  return {plan.x, plan.y, project(curve, {{}, {1, 0, 0}, {0, 0, 1}}).curve.point(share).y};
}

SpaceCurve lift(const Edge& edge, const Plane& plane) {
  const Curve& curve = edge.curve;
  SpaceCurve lifted{edge.kind, curve.degree(), curve.knots(), {}, curve.weights(), edge.name};
  for (const Vec2 pole : curve.poles()) lifted.poles.push_back(plane.to_model(pole));
  return lifted;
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

Plane plane_near(const Plane& plane, std::span<const Vec3> poles, bool flipped) {
  const Vec3 normal = plane.normal();
  const Vec3 corner = poles.empty() ? plane.origin : poles.front();
  return make_plane(corner - dot(corner - plane.origin, normal) * normal,
                    (flipped ? -1 : 1) * normal, 10 * (poles.empty() ? 1 : extent(poles)));
}

std::optional<Plane> fit_plane(std::span<const Vec3> points) {
  const double size = extent(points);
  if (points.size() < 3 || !(size > 0 && size < furthest)) return std::nullopt;
  Eigen::Matrix3Xd offsets(3, points.size());
  for (Eigen::Index i = 0; const Vec3 point : points) {
    const Vec3 offset = (1 / size) * (point - points.front());
    offsets.col(i++) = Eigen::Vector3d(offset.x, offset.y, offset.z);
  }
  offsets.colwise() -= Eigen::Vector3d(offsets.rowwise().mean());
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> axes(
      offsets.lazyProduct(offsets.transpose()));
  // The squares of the spreads, ascending. Below this ratio the lesser is only rounding.
  constexpr double collinear = 1e-14;
  if (!(axes.eigenvalues()(1) > collinear * axes.eigenvalues()(2))) return std::nullopt;
  Vec3 normal{axes.eigenvectors()(0, 0), axes.eigenvectors()(1, 0), axes.eigenvectors()(2, 0)};
  const auto smaller = [](double a, double b) { return std::abs(a) < std::abs(b); };
  if (std::max({normal.z, normal.y, normal.x}, smaller) < 0) normal = -1 * normal;
  const auto height = [&](Vec3 p) { return dot(p - points.front(), normal); };
  const auto [low, high] = std::ranges::minmax(points, {}, height);
  return make_plane(points.front() + (height(low) + height(high)) / 2 * normal, normal, 10 * size);
}

Box3 box_round(std::span<const Vec3> points) {
  Box3 box;
  if (points.empty()) return box;
  for (const auto axis : {&Vec3::x, &Vec3::y, &Vec3::z}) {
    const auto [low, high] = std::ranges::minmax(points, {}, axis);
    box.low.*axis = low.*axis;
    box.high.*axis = high.*axis;
  }
  return box;
}

double enclosing_area(std::span<const Vec3> points, double margin) {
  if (points.empty()) return 0;
  const auto furthest_from = [&](Vec3 from) {
    return std::ranges::max(points, {}, [&](Vec3 p) { return norm(p - from); });
  };
  const Vec3 start = furthest_from(points.front());
  const Vec3 span = furthest_from(start) - start;
  double width = 0;
  for (const Vec3 p : points) {
    if (norm(span) > 0) width = std::max(width, 2 * norm(cross(span, p - start)) / norm(span));
  }
  // No plane figure's shadows are larger than the sides of a box round it.
  const Box3 box = box_round(points);
  const Vec3 sides = box.high - box.low + 2 * margin * Vec3{1, 1, 1};
  return std::min((norm(span) + 2 * margin) * (width + 2 * margin),
                  norm(Vec3{sides.y * sides.z, sides.x * sides.z, sides.x * sides.y}));
}

CurveEnds ends_of(const SpaceCurve& curve) {
  CurveEnds ends{curve.poles.front(), curve.poles.back()};
  for (std::size_t i = 1; i < curve.poles.size(); ++i)
    ends.length += norm(curve.poles[i] - curve.poles[i - 1]);
  return ends;
}

std::vector<Vec3> poles_of(std::span<const SpaceCurve> curves) {
  std::vector<Vec3> poles;
  for (const SpaceCurve& curve : curves)
    poles.insert(poles.end(), curve.poles.begin(), curve.poles.end());
  return poles;
}

}  // namespace defeature::cad
