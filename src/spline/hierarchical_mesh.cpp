#include "spline/hierarchical_mesh.h"

#include <algorithm>
#include <utility>

#include "defeature/error.h"

namespace defeature::spline {
namespace {

/// Which quarter of its parent a cell is.
std::size_t quarter_of(const Cell& cell) {
  return static_cast<std::size_t>((cell.i & 1) + 2 * (cell.j & 1));
}

void append_side_cells(const HierarchicalMesh& mesh, Side side, int level, std::int64_t span,
                       std::vector<Cell>& cells) {
  const Cell cell = mesh.side_cell(side, level, span);
  if (!mesh.is_split(cell)) return cells.push_back(cell);
  append_side_cells(mesh, side, level + 1, 2 * span, cells);
  append_side_cells(mesh, side, level + 1, 2 * span + 1, cells);
}

}  // namespace

HierarchicalMesh::HierarchicalMesh(DyadicKnots u, DyadicKnots v)
    : u_(std::move(u)), v_(std::move(v)), children_(root_count()) {}

std::size_t HierarchicalMesh::root_count() const {
  return static_cast<std::size_t>(u_.span_count(0) * v_.span_count(0));
}

std::size_t HierarchicalMesh::cell_count() const {
  return children_.size() - (children_.size() - root_count()) / 4;
}

std::vector<Cell> HierarchicalMesh::cells() const {
  // Children are stored after their parents.
  std::vector<Cell> nodes(children_.size());
  std::size_t root = 0;
  for (std::int64_t j = 0; j < v_.span_count(0); ++j) {
    for (std::int64_t i = 0; i < u_.span_count(0); ++i) nodes[root++] = {0, i, j};
  }
  std::vector<Cell> leaves;
  leaves.reserve(cell_count());
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    if (children_[node] == 0) {
      leaves.push_back(nodes[node]);
    } else {
      for (int q = 0; q < 4; ++q) nodes[children_[node] + q] = nodes[node].child(q);
    }
  }
  std::sort(leaves.begin(), leaves.end());
  return leaves;
}

std::vector<Cell> HierarchicalMesh::side_cells(Side side) const {
  std::vector<Cell> result;
  for (std::int64_t span = 0; span < along(side).span_count(0); ++span) {
    append_side_cells(*this, side, 0, span, result);
  }
  return result;
}

Cell HierarchicalMesh::side_cell(Side side, int level, std::int64_t span) const {
  const DyadicKnots& across = runs_along_u(side) ? v_ : u_;
  const std::int64_t row = is_upper(side) ? across.span_count(level) - 1 : 0;
  return runs_along_u(side) ? Cell{level, span, row} : Cell{level, row, span};
}

Cell HierarchicalMesh::cell_at(Vec2 point) const {
  return covering({depth_, u_.span_at(depth_, point.x), v_.span_at(depth_, point.y)});
}

HierarchicalMesh::Found HierarchicalMesh::descend(const Cell& cell) const {
  const Cell root = cell.ancestor(0);
  Found found{static_cast<std::size_t>(root.j * u_.span_count(0) + root.i), 0};
  while (found.level < cell.level && children_[found.node] != 0) {
    ++found.level;
    found.node = children_[found.node] + quarter_of(cell.ancestor(found.level));
  }
  return found;
}

Cell HierarchicalMesh::covering(const Cell& cell) const {
  return cell.ancestor(descend(cell).level);
}

bool HierarchicalMesh::is_split(const Cell& cell) const {
  return children_[descend(cell).node] != 0;
}

Box2 HierarchicalMesh::bounds(const Cell& cell) const {
  return {{u_.position(cell.level, cell.i), v_.position(cell.level, cell.j)},
          {u_.position(cell.level, cell.i + 1), v_.position(cell.level, cell.j + 1)}};
}

void HierarchicalMesh::add_children(std::size_t node) {
  children_[node] = static_cast<std::uint32_t>(children_.size());
  children_.insert(children_.end(), 4, 0);
}

bool HierarchicalMesh::split(const Cell& cell) {
  if (cell.level >= max_level) throw LimitError("a THB mesh reached its finest level");
  Found found = descend(cell);
  if (children_[found.node] != 0) return false;
  add_children(found.node);
  while (found.level < cell.level) {
    ++found.level;
    found.node = children_[found.node] + quarter_of(cell.ancestor(found.level));
    add_children(found.node);
  }
  depth_ = std::max(depth_, cell.level + 1);
  return true;
}

bool HierarchicalMesh::split(int level, IndexRange in_u, IndexRange in_v) {
  const auto cut = [level](IndexRange range, const DyadicKnots& knots) {
    return IndexRange{std::max<std::int64_t>(range.first, 0),
                      std::min(range.last, knots.span_count(level))};
  };
  in_u = cut(in_u, u_);
  in_v = cut(in_v, v_);
  bool changed = false;
  for (std::int64_t j = in_v.first; j < in_v.last; ++j) {
    for (std::int64_t i = in_u.first; i < in_u.last; ++i) changed |= split({level, i, j});
  }
  return changed;
}

void HierarchicalMesh::split_all() {
  if (depth_ >= max_level) throw LimitError("a THB mesh reached its finest level");
  const std::size_t count = children_.size();
  for (std::size_t node = 0; node < count; ++node) {
    if (children_[node] == 0) add_children(node);
  }
  ++depth_;
}

void HierarchicalMesh::unite(const HierarchicalMesh& other) {
  if (!u_.matches(other.u_) || !v_.matches(other.v_)) {
    throw NumericalError("meshes with different knots have no union");
  }
  for (const Cell& cell : other.cells()) {
    if (cell.level > 0) split(cell.parent());
  }
}

}  // namespace defeature::spline
