#pragma once

#include <cstddef>
#include <vector>

#include "defeature/curve.h"
#include "spline/thb_basis.h"

namespace defeature::spline {

/// A map of the unit square into the plane.
struct ThbPatch {
  ThbBasis basis;
  std::vector<Vec2> points;  ///< a control point for each function

  BezierNet net(std::size_t cell) const { return basis.bezier(cell, points); }
  /// The map at (u, v), with derivatives by u and v.
  Jet<Vec2> jet(Vec2 at) const;
  Vec2 point(Vec2 at) const { return jet(at).value; }
  /// The same map on a mesh that refines its own.
  ThbPatch refined(HierarchicalMesh finer) const;
  /// A side, exactly and with the same parameter: a cubic with a knot between each two cells.
  Curve side_curve(Side side) const;
};

/// The bilinear map with these corners, anticlockwise from (u, v) = (0, 0).
ThbPatch bilinear_patch(HierarchicalMesh mesh, const std::array<Vec2, 4>& corners);

}  // namespace defeature::spline
