#include "defeature/face.h"

#include "spline/quadrature.h"

namespace defeature {
namespace {

/// The integral over the parameter of a function of the curve's jet.
template <typename Integrand>
double integrate(const Curve& curve, Integrand integrand) {
  const auto breaks = curve.breaks();
  const auto rule = spline::gauss_legendre(curve.degree() == 1 ? 2 : std::max(12, curve.degree()));
  double sum = 0;
  for (std::size_t i = 1; i < breaks.size(); ++i) {
    const double width = breaks[i] - breaks[i - 1];
    for (const auto& q : rule) {
      sum += width * q.weight * integrand(curve.jet(breaks[i - 1] + width * q.at));
    }
  }
  return sum;
}

/// Calls `visit` at the ends, the knots and wherever the curve runs square to `direction`.
template <typename Visit>
void visit_extremes(const Curve& curve, Vec2 direction, Visit visit) {
  const auto slope = [&](double t) { return dot(curve.jet(t).first, direction); };
  const auto breaks = curve.breaks();
  const int steps = 2 * (curve.degree() - 1);
  for (const double t : breaks) visit(curve.point(t));
  for (std::size_t i = 1; i < breaks.size(); ++i) {
    const double width = (breaks[i] - breaks[i - 1]) * (1 - 1e-12);
    for (int step = 0; step < steps; ++step) {
      double low = breaks[i - 1] + width * step / steps;
      double high = breaks[i - 1] + width * (step + 1) / steps;
      const bool rising = slope(low) > 0;
      if (rising == (slope(high) > 0)) continue;
      for (int halving = 0; halving < 24; ++halving) {
        const double middle = (low + high) / 2;
        ((slope(middle) > 0) == rising ? low : high) = middle;
      }
      visit(curve.point(low));
    }
  }
}

}  // namespace

std::size_t control_points(const Edge& edge) {
  if (edge.kind == EdgeKind::spline) return edge.curve.poles().size() - 1;
  return edge.kind == EdgeKind::line ? 1 : 2;
}

std::size_t control_points(const Face& face) {
  std::size_t count = 0;
  for (const Loop& loop : face.loops) {
    for (const Edge& edge : loop) count += control_points(edge);
  }
  return count;
}

std::size_t edge_count(const Face& face) {
  std::size_t count = 0;
  for (const Loop& loop : face.loops) count += loop.size();
  return count;
}

double length(const Curve& curve) {
  return integrate(curve, [](const Curve::Jet& jet) { return norm(jet.first); });
}

double signed_area(const Loop& loop) {
  double twice = 0;
  for (const Edge& edge : loop) {
    twice += integrate(edge.curve, [&](const Curve::Jet& jet) {
      return cross(jet.point - loop.front().curve.start(), jet.first);
    });
  }
  return twice / 2;
}

double area(const Face& face) {
  double sum = 0;
  for (const Loop& loop : face.loops) sum += signed_area(loop);
  return sum;
}

Box3 model_bounds(const Face& face) {
  const Vec3 first = face.plane.to_model(face.loops.at(0).at(0).curve.start());
  Box3 box{first, first};
  for (const auto axis : {&Vec3::x, &Vec3::y, &Vec3::z}) {
    const Vec2 direction{face.plane.x_axis.*axis, face.plane.y_axis.*axis};
    if (direction == Vec2{}) continue;
    for (const Edge& edge : face.loops.front()) {
      visit_extremes(edge.curve, direction, [&](Vec2 p) {
        const double value = face.plane.to_model(p).*axis;
        box.low.*axis = std::min(box.low.*axis, value);
        box.high.*axis = std::max(box.high.*axis, value);
      });
    }
  }
  return box;
}

}  // namespace defeature
