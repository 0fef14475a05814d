#pragma once

#include <vector>

#include "adapt/paper/boundary_basis.h"
#include "adapt/paper/correspondence.h"
#include "spline/thb_patch.h"

namespace defeature::adapt::paper {

struct FitSettings {
  double kappa0 = 1;
  double kappa1 = 1;
  /// The fit has the exact value at each joint: a corner or a triple knot. At the joints with these
  /// positions it has the exact derivatives too.
  std::vector<double> tangents;

  bool holds_tangent(double position) const;
};

struct BoundaryFit {
  spline::ThbPatch patch;  ///< only the control points of the boundary are set
  std::vector<BoundarySpan> spans;

  Curve::Jet evaluate(const BoundarySpan& span, double position) const;
};

/// The boundary that minimises kappa0 |F_n - F|^2 + kappa1 |F_n' - F'|^2, integrated round the
/// square, under the constraints (Hinz, Chanon, Arrigoni and Buffa, section 3.1).
BoundaryFit fit_boundary(const Correspondence& exact, spline::HierarchicalMesh mesh,
                         const FitSettings& settings);

}  // namespace defeature::adapt::paper
