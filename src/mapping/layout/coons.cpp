#include "mapping/layout/coons.h"

#include <utility>

#include "spline/basis.h"

namespace defeature::mapping::layout {
namespace {

using spline::HierarchicalMesh;
using spline::Side;
using InnerKnots = std::array<double, 3>;

using Sides = std::array<Curve, 4>;

Sides all_curves(const std::array<Vec2, 4>& corners, const SideFits& fits) {
  const auto curve = [&](std::size_t side, std::size_t from, std::size_t to) {
    return fits[side] ? fits[side]->curve : Curve::line(corners[from], corners[to]);
  };
  return {curve(0, 0, 3), curve(1, 1, 2), curve(2, 0, 1), curve(3, 3, 2)};
}

/// A detail of a side fades out over this many times its height.
constexpr double fading_length = 6;

/// A new knot is in the hierarchical space once its span and both neighbours are split. The split
/// reaches as far inward as the detail that the knot adds needs to fade.
void refine_along(HierarchicalMesh& mesh, Side side, const SideFit& fit, const Curve& opposite) {
  const spline::DyadicKnots& across = runs_along_u(side) ? mesh.v() : mesh.u();
  for (const DyadicSpan& span : fit.halved) {
    const double t = mesh.along(side).position(span.level + 1, 2 * span.index + 1);
    const double depth = distance(fit.curve.point(t), opposite.point(t));
    const double reach = fading_length * span.error / depth;
    const spline::IndexRange inward =
        is_upper(side) ? spline::IndexRange{across.span_at(span.level, 1 - reach),
                                            across.span_count(span.level)}
                       : spline::IndexRange{0, across.span_at(span.level, reach) + 1};
    const spline::IndexRange along{span.index - 1, span.index + 2};
    if (runs_along_u(side)) {
      mesh.split(span.level, along, inward);
    } else {
      mesh.split(span.level, inward, along);
    }
  }
}

InnerKnots inner_knots(const spline::DyadicKnots& knots, int level, std::int64_t function) {
  const spline::IndexRange support = knots.support(level, function);
  InnerKnots inner{};
  for (std::int64_t k = 1, span = support.first; k <= 3; ++k) {
    // Knot `function + k` starts the first span whose last B-spline is not before it.
    while (span < support.last && knots.first_function(level, span) + 3 < function + k) ++span;
    inner[static_cast<std::size_t>(k - 1)] = knots.position(level, span);
  }
  return inner;
}

/// The polar form of the cubic's piece at `t`, by de Boor's algorithm.
Vec2 blossom(const Curve& curve, double t, const InnerKnots& arguments) {
  const std::vector<double>& knots = curve.knots();
  const std::size_t span = spline::find_span(knots, 3, t);
  std::array<Vec2, 4> row;
  for (std::size_t i = 0; i < 4; ++i) row[i] = curve.poles()[span - 3 + i];
  for (std::size_t r = 1; r <= 3; ++r) {
    for (std::size_t i = 3; i >= r; --i) {
      const double low = knots[span - 3 + i];
      const double share = (arguments[r - 1] - low) / (knots[span + i + 1 - r] - low);
      row[i] = (1 - share) * row[i - 1] + share * row[i];
    }
  }
  return row[3];
}

/// The coefficient of a function on the side. Truncation preserves coefficients, so any active
/// cell of the function's own level tells it.
Vec2 exact_coefficient(const Curve& curve, const HierarchicalMesh& mesh, Side side,
                       const spline::TensorFunction& function) {
  const spline::DyadicKnots& knots = mesh.along(side);
  const int level = function.level;
  const spline::IndexRange support = knots.support(level, function.along(side));
  double widest = 0;
  double middle = 0;
  for (std::int64_t span = support.first; span < support.last; ++span) {
    const double width = knots.width(level, span);
    if (width <= widest || mesh.is_split(mesh.side_cell(side, level, span))) continue;
    widest = width;
    middle = knots.position(level, span) + width / 2;
  }
  return blossom(curve, middle, inner_knots(knots, level, function.along(side)));
}

/// The coefficient of a B-spline in the curve, or in a smooth likeness where the curve is finer.
Vec2 smoothed_coefficient(const Curve& curve, const InnerKnots& t) {
  if (t[0] == t[2]) return curve.point(t[0]);
  const bool finer = std::any_of(std::ranges::upper_bound(curve.knots(), t[0]),
                                 std::ranges::lower_bound(curve.knots(), t[2]),
                                 [&](double knot) { return knot != t[1]; });
  const double middle = (t[0] + t[2]) / 2;
  if (!finer) return blossom(curve, middle, t);
  // The polar form of the parabola through three points.
  const double share = (t[1] - t[0]) / (t[2] - t[0]);
  const Vec2 first = curve.point(t[0]);
  const Vec2 last = curve.point(t[2]);
  const Vec2 apex = 2 * curve.point(middle) - lerp(first, last, 0.5);
  return (lerp(first, apex, share) + apex + lerp(apex, last, share)) / 3;
}

}  // namespace

spline::ThbPatch coons_patch(HierarchicalMesh mesh, const std::array<Vec2, 4>& corners,
                             const SideFits& fits) {
  const Sides sides = all_curves(corners, fits);
  for (const Side side : spline::all_sides) {
    const auto index = static_cast<std::size_t>(side);
    if (fits[index]) refine_along(mesh, side, *fits[index], sides[index ^ 1U]);
  }
  spline::ThbPatch patch = spline::bilinear_patch(std::move(mesh), corners);
  const spline::ThbBasis& basis = patch.basis;
  for (const Side side : spline::all_sides) {
    const std::optional<SideFit>& fit = fits[static_cast<std::size_t>(side)];
    if (!fit) continue;
    const Curve& curve = fit->curve;
    for (std::size_t f = 0; f < basis.size(); ++f) {
      const spline::TensorFunction& function = basis.origin(f);
      const Vec2 at = basis.greville(f);
      const double along = runs_along_u(side) ? at.x : at.y;
      const double across = runs_along_u(side) ? at.y : at.x;
      if (along == 0 || along == 1) continue;
      const Vec2 coefficient =
          basis.touches(f, side)
              ? exact_coefficient(curve, basis.mesh(), side, function)
              : smoothed_coefficient(curve, inner_knots(basis.mesh().along(side), function.level,
                                                        function.along(side)));
      const double fading = is_upper(side) ? across : 1 - across;
      patch.points[f] += fading * (coefficient - lerp(curve.start(), curve.end(), along));
    }
  }
  return patch;
}

}  // namespace defeature::mapping::layout
