#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "cad/loops.h"
#include "cad/space_curve.h"

namespace defeature::cad {

/// The outer wire of a face, and those of its holes.
struct WireFace {
  Plane plane;
  std::vector<Wire> wires;
  std::string defect;
};

struct Wireframe {
  std::vector<WireFace> faces;
  std::size_t unused_curves = 0;
};

/// The faces that loose curves bound. Ends within `tolerance` meet. Loops in one plane are, from
/// the outside in, a face, its holes, faces in those holes, and so on. A network of curves that
/// branches, or an open chain round a closed loop, makes a face that will prove unusable.
Wireframe find_wire_faces(const std::vector<SpaceCurve>& curves, double tolerance);

}  // namespace defeature::cad
