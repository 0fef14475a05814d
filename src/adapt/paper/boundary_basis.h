#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "spline/thb_basis.h"

namespace defeature::adapt::paper {

/// The sides in the order of the positions 0 to 4. The last two run against their parameter.
constexpr std::array<spline::Side, 4> anticlockwise_sides{spline::Side::south, spline::Side::east,
                                                          spline::Side::north, spline::Side::west};

/// The side of one cell on the boundary of the square.
struct BoundarySpan {
  /// A function that is not zero here, with its Bezier coefficients by ascending position.
  struct Trace {
    std::size_t function = 0;
    std::array<double, 4> bezier{};
  };
  /// With the derivatives by the position.
  struct Value {
    double value = 0;
    double derivative = 0;
    double second = 0;
  };

  double from = 0;
  double to = 0;
  spline::Cell cell;
  bool starts_at_joint = false;  ///< at a corner or a triple knot
  std::vector<Trace> traces;

  double middle() const { return (from + to) / 2; }
  Value evaluate(const Trace& trace, double position) const;
};

/// The spans of the boundary, by ascending position.
std::vector<BoundarySpan> boundary_spans(const spline::ThbBasis& basis);

/// The functions that are not zero on the boundary, ascending.
std::vector<std::size_t> boundary_functions(std::span<const BoundarySpan> spans);

/// The same on the spans that hold the positions.
std::vector<std::size_t> functions_at(std::span<const BoundarySpan> spans,
                                      std::span<const double> positions);

/// The mesh with each cell on the boundary split.
spline::HierarchicalMesh refine_boundary(spline::HierarchicalMesh mesh);

/// The paper's minimal refinement: for each marked function, splits the coarsest of the cells of
/// `mesh` under it. `spans` are those of the functions' basis, whose mesh is `mesh` or refines it.
void refine_minimally(spline::HierarchicalMesh& mesh, std::span<const BoundarySpan> spans,
                      std::span<const std::size_t> marked);

}  // namespace defeature::adapt::paper
