#pragma once

#include "defeature/face.h"
#include "mapping/multipatch.h"

namespace defeature::test {

/// What can be measured of a geometry without trusting the code that made it.
struct GeometryMeasures {
  double area = 0;
  double min_scaled_jacobian = 1;
  bool certified = true;
  bool sides_used_once = true;  ///< each side is in one interface or one boundary entry
  double interface_gap = 0;
  double boundary_error = 0;  ///< from the geometry's boundary to the face's edges
};

/// Throws NumericalError if the bases do not match along an interface.
GeometryMeasures measure(const mapping::MultiPatch& geometry, const Face& face);

}  // namespace defeature::test
