#include "spline/thb_patch.h"

#include <utility>

namespace defeature::spline {
namespace {

std::array<Vec2, 4> side_of(const BezierNet& net, Side side) {
  const std::size_t step = runs_along_u(side) ? 1 : 4;
  const std::size_t first = !is_upper(side) ? 0 : runs_along_u(side) ? 12 : 3;
  return {net[first], net[first + step], net[first + 2 * step], net[first + 3 * step]};
}

Vec2 blossom(std::array<Vec2, 4> points, const std::array<double, 3>& at) {
  for (std::size_t step = 0; step < 3; ++step) {
    for (std::size_t k = 0; k + step < 3; ++k) {
      points[k] = (1 - at[step]) * points[k] + at[step] * points[k + 1];
    }
  }
  return points[0];
}

}  // namespace

Jet<Vec2> ThbPatch::jet(Vec2 at) const {
  const std::size_t cell = basis.cell_at(at);
  const Box2 box = basis.mesh().bounds(basis.cells()[cell]);
  const Vec2 size = box.high - box.low;
  const Vec2 local{(at.x - box.low.x) / size.x, (at.y - box.low.y) / size.y};
  return evaluate_bezier(net(cell), local).stretched(size);
}

ThbPatch ThbPatch::refined(HierarchicalMesh finer) const {
  ThbPatch result{ThbBasis(std::move(finer)), {}};
  result.points = prolong(basis, points, result.basis);
  return result;
}

Curve ThbPatch::side_curve(Side side) const {
  const DyadicKnots& along = basis.mesh().along(side);
  std::vector<double> knots;
  std::vector<std::array<Vec2, 4>> pieces;  // for each knot, that of the span it starts
  for (const Cell& cell : basis.mesh().side_cells(side)) {
    const auto repeats = static_cast<std::size_t>(along.multiplicity(cell.level, cell.along(side)));
    knots.insert(knots.end(), repeats, along.position(cell.level, cell.along(side)));
    pieces.insert(pieces.end(), repeats, side_of(net(basis.index_of(cell)), side));
  }
  knots.insert(knots.end(), 4, 1.0);

  // A pole is the blossom at its three knots. The wider span between them extrapolates least.
  const auto width = [&](std::size_t span) { return knots[span + 1] - knots[span]; };
  std::vector<Vec2> poles;
  for (std::size_t k = 0; k < pieces.size(); ++k) {
    std::size_t span = width(k + 1) > width(k + 2) ? k + 1 : k + 2;
    if (width(span) == 0) span = k == 0 ? 3 : k;
    const auto local = [&](std::size_t knot) { return (knots[knot] - knots[span]) / width(span); };
    poles.push_back(blossom(pieces[span], {local(k + 1), local(k + 2), local(k + 3)}));
  }
  return {3, std::move(knots), std::move(poles)};
}

ThbPatch bilinear_patch(HierarchicalMesh mesh, const std::array<Vec2, 4>& corners) {
  ThbPatch patch{ThbBasis(std::move(mesh)), {}};
  for (std::size_t f = 0; f < patch.basis.size(); ++f) {
    const Vec2 at = patch.basis.greville(f);
    patch.points.push_back(
        lerp(lerp(corners[0], corners[1], at.x), lerp(corners[3], corners[2], at.x), at.y));
  }
  return patch;
}

}  // namespace defeature::spline
