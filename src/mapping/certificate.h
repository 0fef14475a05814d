#pragma once

#include <cstddef>
#include <vector>

#include "spline/thb_patch.h"

namespace defeature::mapping {

/// What is known of a patch's Jacobian determinant.
struct Certificate {
  /// The cells, ascending, on which det > 0 is false or could not be proved.
  std::vector<std::size_t> failed;
  /// The least sine of the angle between the two parameter lines, over 5 x 5 points of each cell.
  double min_scaled_jacobian = 1;

  bool valid() const { return failed.empty(); }
};

/// Proves det > 0 on each closed cell. The determinant is a polynomial of degree (5, 5), and lies
/// between its least and greatest Bezier coefficient; where that does not decide, the cell is
/// quartered. A valid patch whose boundary does not cross itself is one to one.
Certificate certify(const spline::ThbPatch& patch);

/// The same for one cell.
bool has_positive_jacobian(const spline::BezierNet& net);
double min_scaled_jacobian(const spline::BezierNet& net);

/// The sine of the angle from `du` to `dv`; zero if either vanishes.
inline double scaled_jacobian(Vec2 du, Vec2 dv) {
  const double lengths = std::sqrt(dot(du, du) * dot(dv, dv));
  return lengths > 0 ? cross(du, dv) / lengths : 0;
}

}  // namespace defeature::mapping
