#pragma once

#include <span>

#include "linalg/cholesky/front.h"
#include "linalg/cholesky/structure.h"

/// Solving with the factor. It is stored without the padding of the panels, which on the small
/// supernodes of a mesh would double it: for each supernode the rows of its lower triangle, then
/// those below. The diagonal holds reciprocals.
namespace defeature::linalg::cholesky {

constexpr std::size_t packed_size(const Supernode& node) {
  return node.width * (node.width + 1) / 2 + node.width * node.height;
}

/// Writes a factorised panel in that form.
void pack(const Panel& panel, double* out);

/// Where each supernode's values start.
using Factor = std::span<const double* const>;

/// Right sides that one pass through the factor solves for.
constexpr std::size_t lanes = 8;

/// Replaces right sides by solutions. `x` has, for each row in the order of elimination, an entry
/// for each side. Their number is a power of two, up to `lanes`.
void substitute(const Structure& structure, Factor factor, std::span<double> x);

}  // namespace defeature::linalg::cholesky
