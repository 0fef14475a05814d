#include "mapping/harmonic/interior.h"

#include <numbers>

#include "spline/quadrature.h"

namespace defeature::mapping::harmonic {
namespace {

std::vector<spline::IndexRange> smooth_ranges(const spline::DyadicKnots& knots) {
  std::vector<spline::IndexRange> ranges{{0, 1}};
  for (std::int64_t span = 1; span < knots.span_count(0); ++span) {
    if (knots.multiplicity(0, span) == 3) ranges.push_back({span, span});
    ++ranges.back().last;
  }
  return ranges;
}

/// Whether a B-spline is zero outside a range of spans of level 0, and at its ends.
bool is_inner(const spline::DyadicKnots& knots, spline::IndexRange range, int level,
              std::int64_t function) {
  return knots.first_function(level, range.first << level) < function &&
         function < knots.first_function(level, (range.last << level) - 1) + 3;
}

Rule make_rule(std::span<const spline::QuadraturePoint> line) {
  Rule rule;
  for (const spline::QuadraturePoint& v : line) {
    for (const spline::QuadraturePoint& u : line) {
      const auto in_u = spline::bernstein(u.at);
      const auto in_v = spline::bernstein(v.at);
      const auto derivative = [&](std::size_t by_u, std::size_t by_v) {
        Shape shape;
        for (std::size_t k = 0; k < 16; ++k) shape[k] = in_u[by_u][k % 4] * in_v[by_v][k / 4];
        return shape;
      };
      rule.push_back({u.weight * v.weight, derivative(1, 0), derivative(0, 1), derivative(2, 0),
                      derivative(1, 1), derivative(0, 2)});
    }
  }
  return rule;
}

}  // namespace

Block whole_square(const spline::HierarchicalMesh& mesh) {
  return {{0, mesh.u().span_count(0)}, {0, mesh.v().span_count(0)}};
}

std::vector<Block> smooth_blocks(const spline::HierarchicalMesh& mesh) {
  std::vector<Block> blocks;
  for (const spline::IndexRange v : smooth_ranges(mesh.v())) {
    for (const spline::IndexRange u : smooth_ranges(mesh.u())) blocks.push_back({u, v});
  }
  return blocks;
}

BezierNet Cell::net(std::span<const Vec2> points) const {
  BezierNet result = fixed;
  for (std::size_t k = 0; k < unknowns.size(); ++k) {
    const Vec2 point = points[unknowns[k]];
    for (std::size_t i = 0; i < 16; ++i) result[i] += shapes[k][i] * point;
  }
  return result;
}

Interior::Interior(const spline::ThbPatch& patch, const Block& block,
                   const std::vector<bool>& movable) {
  const spline::ThbBasis& basis = patch.basis;
  const spline::HierarchicalMesh& mesh = basis.mesh();
  std::vector<int> unknown_of(basis.size(), -1);
  Box2 bounds;
  for (std::size_t f = 0; f < basis.size(); ++f) {
    const spline::TensorFunction& from = basis.origin(f);
    if ((movable.empty() || movable[f]) && is_inner(mesh.u(), block.u, from.level, from.i) &&
        is_inner(mesh.v(), block.v, from.level, from.j)) {
      unknown_of[f] = static_cast<int>(functions.size());
      functions.push_back(f);
    } else if (std::ranges::any_of(spline::all_sides,
                                   [&](spline::Side side) { return basis.touches(f, side); })) {
      bounds.add(patch.points[f]);
    }
  }
  origin = bounds.centre();
  if (bounds.diagonal() > 0) scale = bounds.diagonal();
  for (const std::size_t f : functions) points.push_back((patch.points[f] - origin) / scale);

  const Vec2 extent{mesh.u().position(0, block.u.last) - mesh.u().position(0, block.u.first),
                    mesh.v().position(0, block.v.last) - mesh.v().position(0, block.v.first)};
  for (std::size_t index = 0; index < basis.cells().size(); ++index) {
    const spline::Cell& place = basis.cells()[index];
    if (std::ranges::none_of(basis.functions(index),
                             [&](std::size_t f) { return unknown_of[f] >= 0; })) {
      continue;
    }
    Cell& cell = cells.emplace_back();
    cell.size = {mesh.u().width(place.level, place.i) / extent.x,
                 mesh.v().width(place.level, place.j) / extent.y};
    const std::vector<Shape> shapes = basis.extraction(index);
    cell.unknowns.reserve(shapes.size());
    cell.shapes.reserve(shapes.size());
    auto shape = shapes.begin();
    for (const std::size_t f : basis.functions(index)) {
      if (unknown_of[f] >= 0) {
        cell.unknowns.push_back(unknown_of[f]);
        cell.shapes.push_back(*shape);
      } else {
        const Vec2 point = (patch.points[f] - origin) / scale;
        for (std::size_t i = 0; i < 16; ++i) cell.fixed[i] += (*shape)[i] * point;
      }
      ++shape;
    }
  }
}

void Interior::store(spline::ThbPatch& patch) const {
  for (std::size_t k = 0; k < points.size(); ++k) {
    patch.points[functions[k]] = origin + scale * points[k];
  }
}

Rule make_gauss_rule(int count) { return make_rule(spline::gauss_legendre(count)); }

Rule make_closed_rule(int count) {
  // Chebyshev's extrema, between which a polynomial strays least, with trapezoidal weights.
  const auto at = [&](int k) {
    return (1 - std::cos(std::numbers::pi * std::clamp(k, 0, count - 1) / (count - 1))) / 2;
  };
  std::vector<spline::QuadraturePoint> line(static_cast<std::size_t>(count));
  for (int k = 0; k < count; ++k) line[k] = {at(k), (at(k + 1) - at(k - 1)) / 2};
  return make_rule(line);
}

std::vector<Vec2> moved(std::span<const Vec2> points, std::span<const Vec2> direction,
                        double step) {
  std::vector<Vec2> result(points.size());
  for (std::size_t k = 0; k < points.size(); ++k) result[k] = points[k] + step * direction[k];
  return result;
}

}  // namespace defeature::mapping::harmonic
