#pragma once

#include <cstddef>
#include <optional>

#include "spline/thb_patch.h"

namespace defeature::mapping {

struct MapOptions {
  /// Start from the patch's inner control points, not from the solution of Laplace's equation.
  bool warm_start = false;
  /// Triple knots cut the square into blocks, and Newton's scheme maps each block alone. If set,
  /// the control points between blocks are given, like those of the boundary; otherwise the start
  /// and the barrier method place them.
  bool hold_triple_knots = false;

  /// Rounds of refinement where Newton's scheme converges to a map with folds, and then where the
  /// barrier method leaves some. With both zero the mesh stays as it is.
  int newton_refinements = 4;
  int barrier_refinements = 4;
  std::size_t max_functions = 20000;  ///< no refinement goes beyond this
  int max_newton_steps = 10;          ///< in each round
  int max_barrier_steps = 60;         ///< in each round
};

/// A patch on all of whose cells det > 0 is proved.
struct CertifiedPatch {
  spline::ThbPatch patch;
  double min_scaled_jacobian = 0;
};

/// Fills a patch whose boundary control points are set, and run anticlockwise round the region.
///
/// The map approximates the inverse of a harmonic map (Hinz, Chanon, Arrigoni and Buffa, section
/// 2.3). Where it folds, the mesh is refined; what still folds is untangled by a barrier method.
/// The result has the same boundary curves, on a mesh that refines the given one. It is empty if no
/// valid map was found within the limits, and at once if a corner is not strictly convex.
std::optional<CertifiedPatch> map_interior(spline::ThbPatch patch, const MapOptions& options = {});

/// A warm start: the boundary of `target` round the interior of `previous`, which follows the
/// boundary's move smoothly. The two must have the same knots; the result's mesh refines both.
spline::ThbPatch follow_boundary(const spline::ThbPatch& previous, const spline::ThbPatch& target,
                                 const MapOptions& options = {});

}  // namespace defeature::mapping
