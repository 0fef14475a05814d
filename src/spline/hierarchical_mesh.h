#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <tuple>
#include <vector>

#include "defeature/vec.h"
#include "spline/dyadic_knots.h"

namespace defeature::spline {

/// A side of the parameter square: u = 0, u = 1, v = 0, v = 1. Each runs as its parameter grows,
/// so south and east run anticlockwise, and north and west clockwise.
enum class Side { west, east, south, north };
constexpr std::array<Side, 4> all_sides{Side::west, Side::east, Side::south, Side::north};

constexpr bool runs_along_u(Side side) { return side == Side::south || side == Side::north; }
/// True where the parameter that is constant on the side is 1.
constexpr bool is_upper(Side side) { return side == Side::east || side == Side::north; }
/// The point (u, v) at `t` along a side.
constexpr Vec2 point_on(Side side, double t) {
  const double across = is_upper(side) ? 1 : 0;
  return runs_along_u(side) ? Vec2{t, across} : Vec2{across, t};
}

/// Span i in u by span j in v, of one level. Cells are ordered by level, then with u fastest.
struct Cell {
  int level = 0;
  std::int64_t i = 0;
  std::int64_t j = 0;

  /// The cell of a level no finer that holds this one.
  Cell ancestor(int coarser) const {
    return {coarser, i >> (level - coarser), j >> (level - coarser)};
  }
  Cell parent() const { return ancestor(level - 1); }
  /// Quarter 0 to 3, with u fastest.
  Cell child(int quarter) const { return {level + 1, 2 * i + quarter % 2, 2 * j + quarter / 2}; }
  std::int64_t along(Side side) const { return runs_along_u(side) ? i : j; }

  friend bool operator==(const Cell&, const Cell&) = default;
  friend bool operator<(const Cell& a, const Cell& b) {
    return std::tie(a.level, a.j, a.i) < std::tie(b.level, b.j, b.i);
  }
};

/// The square [0, 1]^2 as a grid of quadtrees. Its leaves are the active cells, and storage is in
/// proportion to their number. Points (u, v) of the square are held in a Vec2.
class HierarchicalMesh {
 public:
  static constexpr int max_level = 40;

  HierarchicalMesh(DyadicKnots u, DyadicKnots v);

  const DyadicKnots& u() const { return u_; }
  const DyadicKnots& v() const { return v_; }
  const DyadicKnots& along(Side side) const { return runs_along_u(side) ? u_ : v_; }

  std::size_t cell_count() const;
  /// The finest level that has a cell.
  int depth() const { return depth_; }
  /// The active cells, in order. The list is made at each call.
  std::vector<Cell> cells() const;
  /// The active cells that touch a side, in the side's direction.
  std::vector<Cell> side_cells(Side side) const;
  /// The cell of any level that touches `side` at this span along it.
  Cell side_cell(Side side, int level, std::int64_t span) const;
  /// The active cell that holds a point, which is clamped to the square.
  Cell cell_at(Vec2 point) const;
  /// The active cell that holds `cell`, or `cell` itself if that is split.
  Cell covering(const Cell& cell) const;
  bool is_split(const Cell& cell) const;
  Box2 bounds(const Cell& cell) const;

  /// Splits a cell of the square in four, and those of its ancestors that are whole. False if it
  /// was split already. Throws LimitError beyond `max_level`.
  bool split(const Cell& cell);
  /// Splits the cells of one level in a rectangle of spans, cut to the square. True if any was new.
  bool split(int level, IndexRange in_u, IndexRange in_v);
  /// Splits every active cell.
  void split_all();
  /// Becomes the coarsest mesh that refines both. The knots must match.
  void unite(const HierarchicalMesh& other);

 private:
  struct Found {
    std::size_t node = 0;
    int level = 0;
  };

  /// The deepest node on the way to a cell.
  Found descend(const Cell& cell) const;
  std::size_t root_count() const;
  void add_children(std::size_t node);

  DyadicKnots u_;
  DyadicKnots v_;
  /// For each node the first of its four children, or 0 for a leaf. The roots come first.
  std::vector<std::uint32_t> children_;
  int depth_ = 0;
};

}  // namespace defeature::spline
