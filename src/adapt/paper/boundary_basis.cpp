#include "adapt/paper/boundary_basis.h"

#include <map>

namespace defeature::adapt::paper {
namespace {

/// For each side, the entries of a cell's Bezier coefficients along it, anticlockwise.
constexpr std::array<std::array<std::size_t, 4>, 4> rim{
    {{0, 1, 2, 3}, {3, 7, 11, 15}, {15, 14, 13, 12}, {12, 8, 4, 0}}};

std::vector<std::size_t> distinct(std::vector<std::size_t> values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

}  // namespace

BoundarySpan::Value BoundarySpan::evaluate(const Trace& trace, double position) const {
  const auto bernstein = spline::bernstein((position - from) / (to - from));
  const auto& c = trace.bezier;
  return {spline::weighted_sum(bernstein[0], c[0], c[1], c[2], c[3]),
          spline::weighted_sum(bernstein[1], c[0], c[1], c[2], c[3]) / (to - from),
          spline::weighted_sum(bernstein[2], c[0], c[1], c[2], c[3]) / ((to - from) * (to - from))};
}

std::vector<BoundarySpan> boundary_spans(const spline::ThbBasis& basis) {
  std::vector<BoundarySpan> spans;
  for (int number = 0; number < 4; ++number) {
    const spline::Side side = anticlockwise_sides[number];
    const spline::DyadicKnots& knots = basis.mesh().along(side);
    const bool backward = number >= 2;
    std::vector<spline::Cell> cells = basis.mesh().side_cells(side);
    if (backward) std::ranges::reverse(cells);
    for (const spline::Cell& cell : cells) {
      const auto position = [&](std::int64_t knot) {
        const double t = knots.position(cell.level, knot);
        return number + (backward ? 1 - t : t);
      };
      const std::int64_t start = cell.along(side) + (backward ? 1 : 0);
      BoundarySpan span{position(start), position(start + (backward ? -1 : 1)), cell};
      span.starts_at_joint = cell == cells.front() || knots.multiplicity(cell.level, start) == 3;

      const std::size_t index = basis.index_of(cell);
      const auto shapes = basis.extraction(index);
      for (std::size_t k = 0; k < shapes.size(); ++k) {
        BoundarySpan::Trace trace{basis.functions(index)[k]};
        if (!basis.touches(trace.function, side)) continue;
        for (std::size_t i = 0; i < 4; ++i) trace.bezier[i] = shapes[k][rim[number][i]];
        if (std::ranges::max(trace.bezier) > 0) span.traces.push_back(trace);
      }
      spans.push_back(std::move(span));
    }
  }
  return spans;
}

std::vector<std::size_t> boundary_functions(std::span<const BoundarySpan> spans) {
  std::vector<std::size_t> functions;
  for (const BoundarySpan& span : spans) {
    for (const auto& trace : span.traces) functions.push_back(trace.function);
  }
  return distinct(std::move(functions));
}

std::vector<std::size_t> functions_at(std::span<const BoundarySpan> spans,
                                      std::span<const double> positions) {
  std::vector<std::size_t> functions;
  for (const double position : positions) {
    const auto span =
        std::ranges::upper_bound(spans.first(spans.size() - 1), position, {}, &BoundarySpan::to);
    for (const auto& trace : span->traces) functions.push_back(trace.function);
  }
  return distinct(std::move(functions));
}

spline::HierarchicalMesh refine_boundary(spline::HierarchicalMesh mesh) {
  std::vector<spline::Cell> cells;
  for (const spline::Side side : spline::all_sides) {
    std::ranges::copy(mesh.side_cells(side), std::back_inserter(cells));
  }
  for (const spline::Cell& cell : cells) mesh.split(cell);
  return mesh;
}

void refine_minimally(spline::HierarchicalMesh& mesh, std::span<const BoundarySpan> spans,
                      std::span<const std::size_t> marked) {
  // A boundary function is one cell of its level deep, so its coarsest cells are on the boundary.
  std::map<std::size_t, std::vector<spline::Cell>> under;
  for (const std::size_t function : marked) under[function];
  for (const BoundarySpan& span : spans) {
    for (const auto& trace : span.traces) {
      if (const auto entry = under.find(trace.function); entry != under.end()) {
        entry->second.push_back(mesh.covering(span.cell));
      }
    }
  }
  for (const auto& [function, cells] : under) {
    const int coarsest = std::ranges::min(cells, {}, &spline::Cell::level).level;
    for (const spline::Cell& cell : cells) {
      if (cell.level == coarsest) mesh.split(cell);
    }
  }
}

}  // namespace defeature::adapt::paper
