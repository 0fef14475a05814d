#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "defeature/vec.h"

namespace defeature::solve {

/// The state u and the adjoint p at a point. The adjoint solves a(v, p) = J'(u) v for all v, so a
/// small extra source s changes the quantity by the integral of s p.
struct FieldSample {
  double state = 0;
  double adjoint = 0;
  Vec2 state_gradient;
  Vec2 adjoint_gradient;
};

/// The fields on small straight-sided cells, for pictures. A mesh has triangles or quadrilaterals.
struct FieldMesh {
  std::vector<Vec2> points;
  std::vector<double> state;     ///< for each point
  std::vector<double> adjoint;   ///< for each point
  std::vector<double> jacobian;  ///< for each point: the map's scaled Jacobian
  std::vector<std::array<std::uint32_t, 3>> triangles;
  std::vector<std::array<std::uint32_t, 4>> quadrilaterals;
  std::vector<int> level;  ///< for each cell: how often it was refined
  std::vector<int> patch;  ///< for each quadrilateral
};

/// The discretisation error allowed in the quantity: the larger of the two bounds.
struct Accuracy {
  double relative = 1e-4;
  double absolute = 0;

  double allowed(double quantity) const {
    return std::max(absolute, relative * std::abs(quantity));
  }
};

/// What a solver found. It keeps no reference to the solver's arguments.
class Solution {
 public:
  virtual ~Solution() = default;

  virtual double quantity() const = 0;
  /// An adjoint-weighted estimate of the error in `quantity`. It is above the accuracy asked for
  /// only where the solver reached its limit of size, or rounding.
  virtual double discretisation_error() const = 0;
  virtual std::size_t unknowns() const = 0;
  /// The fields at a point of the region; for a point outside, at the boundary nearby.
  virtual FieldSample at(Vec2 point) const = 0;
  virtual FieldMesh mesh() const = 0;
};

}  // namespace defeature::solve
