#include "mapping/tiling.h"

#include <map>
#include <utility>

namespace defeature::mapping {
namespace {

using spline::Side;

/// A point of a patch's square, in spans of the common level.
using GridPoint = std::array<std::int64_t, 2>;

/// The corners of all tiles, with those that are one point of the region joined.
class Corners {
 public:
  Corners(const MultiPatch& geometry, int level)
      : geometry_(geometry), level_(level), lines_(geometry.patches.size()) {}

  std::size_t count() const { return parents_.size(); }
  std::size_t add(std::size_t patch, GridPoint point);
  void join(const Interface& interface);
  /// Appends the edges along one side of a tile.
  void add_edges(TiledFace& face, Side side, std::span<const BoundarySide> boundaries);

 private:
  /// From a position along a line of the grid to its corner.
  using Line = std::map<std::int64_t, std::size_t>;

  const spline::HierarchicalMesh& mesh(std::size_t patch) const {
    return geometry_.patches[patch].basis.mesh();
  }
  std::int64_t position_across(PatchSide where) const;
  std::size_t root(std::size_t corner);

  const MultiPatch& geometry_;
  int level_;
  std::vector<std::array<std::map<std::int64_t, Line>, 2>> lines_;  ///< along u, then along v
  std::vector<std::size_t> parents_;
};

std::size_t axis_of(Side side) { return runs_along_u(side) ? 0 : 1; }

std::size_t Corners::add(std::size_t patch, GridPoint point) {
  const auto [entry, fresh] = lines_[patch][0][point[1]].try_emplace(point[0], count());
  if (fresh) {
    lines_[patch][1][point[0]][point[1]] = count();
    parents_.push_back(count());
  }
  return entry->second;
}

std::int64_t Corners::position_across(PatchSide where) const {
  const auto& across = runs_along_u(where.side) ? mesh(where.patch).v() : mesh(where.patch).u();
  return is_upper(where.side) ? across.span_count(level_) : 0;
}

std::size_t Corners::root(std::size_t corner) {
  while (parents_[corner] != corner) corner = parents_[corner] = parents_[parents_[corner]];
  return corner;
}

void Corners::join(const Interface& interface) {
  for (const auto& [from, to] : {std::pair(interface.first, interface.second),
                                 std::pair(interface.second, interface.first)}) {
    const std::int64_t spans = mesh(from.patch).along(from.side).span_count(level_);
    for (const auto& [at, corner] : lines_[from.patch][axis_of(from.side)][position_across(from)]) {
      GridPoint twin{position_across(to), position_across(to)};
      twin[axis_of(to.side)] = interface.reversed ? spans - at : at;
      const std::size_t other = root(add(to.patch, twin));
      parents_[root(corner)] = other;
    }
  }
}

void Corners::add_edges(TiledFace& face, Side side, std::span<const BoundarySide> boundaries) {
  const std::size_t axis = axis_of(side);
  const spline::IndexRange along = face.tile.spans[axis];
  const spline::IndexRange across = face.tile.spans[1 - axis];
  const std::int64_t level_line = is_upper(side) ? across.last : across.first;
  const std::vector<double>& knots_across = face.tile.knots[1 - axis];
  const double fixed = is_upper(side) ? knots_across.back() : knots_across.front();
  const bool on_rim = level_line == position_across({face.patch, side});
  const bool backward = side == Side::north || side == Side::west;

  const Line& line = lines_[face.patch][axis][level_line];
  std::vector<std::pair<std::int64_t, std::size_t>> stops(line.find(along.first),
                                                          std::next(line.find(along.last)));
  if (backward) std::ranges::reverse(stops);
  for (std::size_t k = 1; k < stops.size(); ++k) {
    const double from = mesh(face.patch).along(side).position(level_, stops[k - 1].first);
    const double to = mesh(face.patch).along(side).position(level_, stops[k].first);
    TileEdge edge{root(stops[k - 1].second), root(stops[k].second),
                  axis == 0 ? Vec2{from, fixed} : Vec2{fixed, from},
                  axis == 0 ? Vec2{to, fixed} : Vec2{fixed, to}};
    const double middle = (from + to) / 2;
    for (const BoundarySide& boundary : boundaries) {
      if (on_rim && boundary.where.side == side && boundary.from <= middle &&
          middle <= boundary.to) {
        edge.condition = boundary.condition;
      }
    }
    face.edges.push_back(edge);
  }
}

}  // namespace

Tiling make_tiling(const MultiPatch& geometry) {
  int level = 0;
  for (const spline::ThbPatch& patch : geometry.patches) {
    level = std::max(level, patch.basis.mesh().depth());
  }
  Tiling tiling;
  Corners corners(geometry, level);
  for (std::size_t patch = 0; patch < geometry.patches.size(); ++patch) {
    for (Tile& tile : make_tiles(geometry.patches[patch], level)) {
      for (const std::int64_t j : {tile.spans[1].first, tile.spans[1].last}) {
        corners.add(patch, {tile.spans[0].first, j});
        corners.add(patch, {tile.spans[0].last, j});
      }
      tiling.faces.push_back({patch, std::move(tile), {}});
    }
  }
  for (const Interface& interface : geometry.interfaces) corners.join(interface);

  std::vector<std::vector<BoundarySide>> boundaries(geometry.patches.size());
  for (const BoundarySide& side : geometry.boundaries) boundaries[side.where.patch].push_back(side);
  for (TiledFace& face : tiling.faces) {
    for (const Side side : {Side::south, Side::east, Side::north, Side::west}) {
      corners.add_edges(face, side, boundaries[face.patch]);
    }
  }
  tiling.vertex_count = corners.count();
  return tiling;
}

}  // namespace defeature::mapping
