#include "adapt/paper/patch_grid.h"

#include <limits>

namespace defeature::adapt::paper {
namespace {

using outline::Segment;

/// A line's clearance is the sine of the half angle of the widest free wedge round it, with its
/// tip on the boundary. A line with a good one stays where it is.
constexpr double least_clearance = 0.1;
constexpr double good_clearance = 0.6;
/// Radians by which a line may turn at an inner node, which keeps the patches' corners convex.
constexpr double widest_turn = 1.1;
constexpr int trials_per_patch = 32;

struct Index {
  int i = 0;
  int j = 0;
};

/// The node at `step` along a side, anticlockwise, and `depth` rows inside it.
Index index_at(int size, int side, int step, int depth) {
  const std::array<Index, 4> by_side{
      {{step, depth}, {size - depth, step}, {size - step, size - depth}, {depth, size - step}}};
  return by_side[side];
}

Vec2& node_at(PatchGrid& grid, Index at) { return grid.nodes[at.j * (grid.size + 1) + at.i]; }

/// The nodes of the Coons patch of the exact sides.
PatchGrid coons_grid(const Correspondence& exact, int size) {
  PatchGrid grid{size, {}, {}};
  const auto at = [&](double position) { return exact.before(position).point; };
  for (int j = 0; j <= size; ++j) {
    for (int i = 0; i <= size; ++i) {
      const double u = static_cast<double>(i) / size;
      const double v = static_cast<double>(j) / size;
      grid.nodes.push_back(lerp(at(u), at(3 - u), v) + lerp(at(4 - v), at(1 + v), u) -
                           lerp(lerp(at(0), at(1), u), lerp(at(3), at(2), u), v));
    }
  }
  return grid;
}

/// Makes a quadrilateral the middle patch, with each of its corners toward one of the grid's.
void set_centre(PatchGrid& grid, std::span<const Vec2> centre) {
  std::size_t best = 0;
  double best_alignment = -std::numeric_limits<double>::infinity();
  for (std::size_t shift = 0; shift < 4; ++shift) {
    double alignment = 0;
    for (int side = 0; side < 4; ++side) {
      alignment += dot(centre[(shift + side) % 4] - centre[0],
                       node_at(grid, index_at(3, side, 0, 0)) - grid.nodes[0]);
    }
    if (alignment > best_alignment) {
      best = shift;
      best_alignment = alignment;
    }
  }
  for (int side = 0; side < 4; ++side) {
    node_at(grid, index_at(3, side, 1, 1)) = centre[(best + side) % 4];
  }
}

double clearance(std::span<const Vec2> ring, const Segment& line) {
  // Nearer to the tip than this, the chords say nothing of the curve.
  const double blind = 0.01 * distance(line.from, line.to);
  double least = 1;
  for (std::size_t k = 0; k < ring.size() && least >= least_clearance; ++k) {
    const Segment chord{ring[k], ring[(k + 1) % ring.size()]};
    const double reach = chord.distance_to(line.to);
    if (reach > blind) least = std::min(least, chord.distance_to(line) / reach);
  }
  return least;
}

/// The position, above `low` and inside the side, at which the line to a boundary node should end.
std::optional<double> find_landing(const Correspondence& exact, std::span<const Vec2> ring,
                                   PatchGrid& grid, int side, int step, double low) {
  const Vec2 from = node_at(grid, index_at(grid.size, side, step, 1));
  const Vec2 ahead = from - node_at(grid, index_at(grid.size, side, step, 2));
  const int trials = grid.size * trials_per_patch;
  const int nominal = step * trials_per_patch;
  const int margin = trials_per_patch / 4;
  std::optional<double> best;
  double best_score = -std::numeric_limits<double>::infinity();
  for (int trial = margin; trial <= trials - (grid.size - step) * margin; ++trial) {
    const double position = side + static_cast<double>(trial) / trials;
    const Correspondence::Value end = exact.after(position);
    const double turn = std::abs(angle(ahead, end.point - from));
    if (position < low + static_cast<double>(margin) / trials || turn > widest_turn) continue;
    const Vec2 along = normalized(end.point - from);
    const double free =
        std::min({clearance(ring, {from, end.point}), cross(along, normalized(end.derivative)),
                  cross(along, normalized(exact.before(position).derivative))});
    const double score = std::min(free, good_clearance) - 0.1 * turn * turn -
                         std::abs(static_cast<double>(trial - nominal)) / trials;
    if (trial == nominal && free >= good_clearance) return position;
    if (free >= least_clearance && score > best_score) {
      best = position;
      best_score = score;
    }
  }
  return best;
}

/// Joins the inner nodes to the boundary.
std::optional<PatchGrid> connect(const Correspondence& exact, std::span<const Vec2> ring,
                                 PatchGrid grid) {
  for (int side = 0; side < 4; ++side) {
    std::optional<double> position = side;
    for (int step = 0; step < grid.size; ++step) {
      if (step > 0) position = find_landing(exact, ring, grid, side, step, *position);
      if (!position) return std::nullopt;
      grid.stations.push_back(
          {side + static_cast<double>(step) / grid.size, exact.place(*position)});
      node_at(grid, index_at(grid.size, side, step, 0)) = exact.after(*position).point;
    }
  }
  for (int j = 1; j < grid.size; ++j) {
    for (int i = 1; i < grid.size; ++i) {
      const Vec2 node = grid.node(i, j);
      const std::array around{grid.node(i + 1, j), grid.node(i, j + 1), grid.node(i - 1, j),
                              grid.node(i, j - 1)};
      if (!outline::contains(ring, node)) return std::nullopt;
      for (std::size_t k = 0; k < 4; ++k) {
        if (!(cross(around[k] - node, around[(k + 1) % 4] - node) > 0)) return std::nullopt;
      }
    }
  }
  for (const Segment& line : grid.inner_lines()) {
    for (std::size_t k = 0; k < ring.size(); ++k) {
      if (line.distance_to(Segment{ring[k], ring[(k + 1) % ring.size()]}) == 0) return std::nullopt;
    }
  }
  return grid;
}

}  // namespace

Vec2 PatchGrid::point(Vec2 at) const {
  const int i = std::min(static_cast<int>(at.x * size), size - 1);
  const int j = std::min(static_cast<int>(at.y * size), size - 1);
  const double u = at.x * size - i;
  return lerp(lerp(node(i, j), node(i + 1, j), u), lerp(node(i, j + 1), node(i + 1, j + 1), u),
              at.y * size - j);
}

std::vector<Segment> PatchGrid::inner_lines() const {
  constexpr double gap = 0.01;
  std::vector<Segment> lines;
  for (int line = 1; line < size; ++line) {
    for (int k = 0; k < size; ++k) {
      const double first = k == 0 ? gap : 0;
      const double last = k == size - 1 ? 1 - gap : 1;
      for (const Segment whole :
           {Segment{node(line, k), node(line, k + 1)}, Segment{node(k, line), node(k + 1, line)}}) {
        lines.push_back({lerp(whole.from, whole.to, first), lerp(whole.from, whole.to, last)});
      }
    }
  }
  return lines;
}

std::optional<PatchGrid> make_patch_grid(const Correspondence& exact, int size,
                                         std::span<const Vec2> centre) {
  const PatchGrid coons = coons_grid(exact, size);
  const double extent = outline::bounds(coons.nodes).diagonal();
  const std::vector<Vec2> ring =
      outline::flatten(exact.loop(), {.sag = 1e-4 * extent, .length = extent / 100});
  if (size == 3 && centre.size() == 4) {
    PatchGrid grid = coons;
    set_centre(grid, centre);
    if (auto connected = connect(exact, ring, std::move(grid))) return connected;
  }
  return connect(exact, ring, coons);
}

}  // namespace defeature::adapt::paper
