#include "mapping/tiles.h"

#include <span>

namespace defeature::mapping {
namespace {

/// A tile's grid may have this many cells, or this many for each cell of the hierarchy in it.
constexpr std::size_t small_grid = 1024;
constexpr std::size_t most_expansion = 4;

/// The spans that a cell covers in u and in v, on the common level.
using Extent = std::array<spline::IndexRange, 2>;
using Lines = std::vector<std::int64_t>;

Lines lines_of(std::span<const Extent> cells, std::size_t axis) {
  Lines lines;
  for (const Extent& cell : cells) lines.insert(lines.end(), {cell[axis].first, cell[axis].last});
  std::ranges::sort(lines);
  lines.erase(std::unique(lines.begin(), lines.end()), lines.end());
  return lines;
}

std::size_t grid_size(std::span<const Extent> cells) {
  return (lines_of(cells, 0).size() - 1) * (lines_of(cells, 1).size() - 1);
}

/// Sorts the cells along an axis, and gives the number before the line that cuts none of them and
/// halves the grid's lines best; 0 if every line cuts one.
std::size_t sort_and_cut(std::span<Extent> cells, std::size_t axis) {
  std::ranges::sort(cells, {}, [&](const Extent& cell) { return cell[axis].first; });
  const Lines lines = lines_of(cells, axis);
  const auto imbalance = [&](std::size_t count) {
    const auto line = std::ranges::lower_bound(lines, cells[count][axis].first);
    return std::abs((line - lines.begin()) - (lines.end() - 1 - line));
  };
  std::size_t best = 0;
  std::int64_t reached = cells[0][axis].last;
  for (std::size_t count = 1; count < cells.size(); ++count) {
    if (cells[count][axis].first >= reached && imbalance(count) < imbalance(best)) best = count;
    reached = std::max(reached, cells[count][axis].last);
  }
  return best;
}

/// The polar forms of the four cubic Bernstein polynomials.
std::array<double, 4> polar_bernstein(double a, double b, double c) {
  return {(1 - a) * (1 - b) * (1 - c),
          a * (1 - b) * (1 - c) + (1 - a) * b * (1 - c) + (1 - a) * (1 - b) * c,
          a * b * (1 - c) + a * (1 - b) * c + (1 - a) * b * c, a * b * c};
}

/// The middle of a span under a pole's B-spline, from which its blossom extrapolates least.
double anchor(const std::vector<double>& knots, std::size_t pole) {
  const auto width = [&](std::size_t span) { return knots[span + 1] - knots[span]; };
  std::size_t span = width(pole + 1) > width(pole + 2) ? pole + 1 : pole + 2;
  if (width(span) == 0) span = pole == 0 ? 3 : pole;
  return knots[span] + width(span) / 2;
}

class Tiler {
 public:
  Tiler(const spline::ThbPatch& patch, int level) : patch_(patch), level_(level) {
    for (std::size_t cell = 0; cell < patch.basis.cells().size(); ++cell) {
      nets_.push_back(patch.net(cell));
    }
  }

  void cover(std::span<Extent> cells, std::vector<Tile>& tiles) const;

 private:
  Tile tile_of(std::span<const Extent> cells) const;
  Vec2 pole(const Tile& tile, std::size_t i, std::size_t j) const;

  const spline::ThbPatch& patch_;
  int level_;
  std::vector<spline::BezierNet> nets_;
};

Vec2 Tiler::pole(const Tile& tile, std::size_t i, std::size_t j) const {
  const std::size_t cell =
      patch_.basis.cell_at({anchor(tile.knots[0], i), anchor(tile.knots[1], j)});
  const Box2 box = patch_.basis.mesh().bounds(patch_.basis.cells()[cell]);
  const auto weights = [](const double* knots, double low, double high) {
    const auto local = [&](std::size_t k) { return (knots[k] - low) / (high - low); };
    return polar_bernstein(local(1), local(2), local(3));
  };
  const auto in_u = weights(&tile.knots[0][i], box.low.x, box.high.x);
  const auto in_v = weights(&tile.knots[1][j], box.low.y, box.high.y);
  Vec2 sum;
  for (std::size_t k = 0; k < 16; ++k) sum += in_u[k % 4] * in_v[k / 4] * nets_[cell][k];
  return sum;
}

Tile Tiler::tile_of(std::span<const Extent> cells) const {
  Tile tile;
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const spline::DyadicKnots& knots =
        axis == 0 ? patch_.basis.mesh().u() : patch_.basis.mesh().v();
    const Lines lines = lines_of(cells, axis);
    tile.spans[axis] = {lines.front(), lines.back()};
    for (const std::int64_t line : lines) {
      const bool end = line == lines.front() || line == lines.back();
      const auto repeats = static_cast<std::size_t>(end ? 4 : knots.multiplicity(level_, line));
      tile.knots[axis].insert(tile.knots[axis].end(), repeats, knots.position(level_, line));
    }
  }
  for (std::size_t j = 0; j + 4 < tile.knots[1].size(); ++j) {
    for (std::size_t i = 0; i + 4 < tile.knots[0].size(); ++i)
      tile.poles.push_back(pole(tile, i, j));
  }
  return tile;
}

void Tiler::cover(std::span<Extent> cells, std::vector<Tile>& tiles) const {
  if (grid_size(cells) <= std::max(small_grid, most_expansion * cells.size())) {
    return tiles.push_back(tile_of(cells));
  }
  // Cells of quadtrees on a grid can always be parted by a line in one of the two directions.
  std::array<std::size_t, 2> sizes{};
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const std::size_t count = sort_and_cut(cells, axis);
    sizes[axis] = count == 0 ? std::numeric_limits<std::size_t>::max()
                             : grid_size(cells.first(count)) + grid_size(cells.subspan(count));
  }
  const std::size_t count = sort_and_cut(cells, sizes[0] < sizes[1] ? 0 : 1);
  cover(cells.first(count), tiles);
  cover(cells.subspan(count), tiles);
}

}  // namespace

std::vector<Tile> make_tiles(const spline::ThbPatch& patch, int level) {
  std::vector<Extent> cells;
  for (const spline::Cell& cell : patch.basis.cells()) {
    const std::int64_t size = std::int64_t{1} << (level - cell.level);
    cells.push_back({{{cell.i * size, (cell.i + 1) * size}, {cell.j * size, (cell.j + 1) * size}}});
  }
  std::vector<Tile> tiles;
  Tiler(patch, level).cover(cells, tiles);
  return tiles;
}

}  // namespace defeature::mapping
