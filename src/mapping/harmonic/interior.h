#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "spline/thb_patch.h"

namespace defeature::mapping::harmonic {

using spline::BezierNet;
/// The Bezier coefficients of a function on a cell.
using Shape = spline::Bicubic<double>;

/// A rectangle of spans of level 0, bounded by the square's sides or by triple knots.
struct Block {
  spline::IndexRange u;
  spline::IndexRange v;

  bool holds(const spline::Cell& cell) const {
    const spline::Cell root = cell.ancestor(0);
    return u.first <= root.i && root.i < u.last && v.first <= root.j && root.j < v.last;
  }
};

Block whole_square(const spline::HierarchicalMesh& mesh);
/// The blocks into which triple knots cut the square.
std::vector<Block> smooth_blocks(const spline::HierarchicalMesh& mesh);

struct Cell {
  Vec2 size;                  ///< in a parameter for which the block is the unit square
  BezierNet fixed;            ///< the part of the map that the unknowns do not change
  std::vector<int> unknowns;  ///< ascending
  std::vector<Shape> shapes;  ///< for each unknown

  BezierNet net(std::span<const Vec2> points) const;
};

/// The control points inside a block as unknowns, moved to the origin and scaled to size one.
struct Interior {
  /// Unless `movable` is empty, only the functions that it marks are unknowns. Cells without an
  /// unknown are left out.
  Interior(const spline::ThbPatch& patch, const Block& block,
           const std::vector<bool>& movable = {});
  void store(spline::ThbPatch& patch) const;

  std::vector<Cell> cells;
  std::vector<std::size_t> functions;  ///< of the patch, for each unknown
  std::vector<Vec2> points;            ///< for each unknown
  Vec2 origin;
  double scale = 1;
};

/// A point of a cell with its weight and the derivatives of the 16 Bernstein polynomials there.
struct RulePoint {
  double weight = 0;
  Shape du, dv, duu, duv, dvv;
};
using Rule = std::vector<RulePoint>;

/// Both have `count` x `count` points. The closed rule has them on the cell's edges too.
Rule make_gauss_rule(int count);
Rule make_closed_rule(int count);

template <typename T>
T combine(const Shape& weights, const spline::Bicubic<T>& coefficients) {
  std::array<T, 4> sums{};
  for (std::size_t row = 0; row < 16; row += 4) {
    for (std::size_t a = 0; a < 4; ++a) sums[a] += weights[row + a] * coefficients[row + a];
  }
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/// points + step * direction
std::vector<Vec2> moved(std::span<const Vec2> points, std::span<const Vec2> direction, double step);

}  // namespace defeature::mapping::harmonic
