#pragma once

#include <span>
#include <string>
#include <vector>

#include "cad/loops.h"
#include "cad/space_curve.h"
#include "defeature/cad.h"

namespace defeature::cad {

/// A face as a file or a drawing gives it, before any repair.
struct WireFace {
  Plane plane;
  std::vector<Wire> wires;
  std::string defect;  ///< one that is known already
  Surface surface = Surface::open;
  Nesting nesting = Nesting::unknown;
};

/// Sets the figures of a face, and either its outline or its defect. Gives a copy of it for each
/// further region that the wires bound. Throws LimitError.
std::vector<PartFace> complete(PartFace& entry, const WireFace& wires, double file_unit,
                               const CadLimits& limits);

void warn_of_approximation(std::span<const SpaceCurve> curves, std::vector<std::string>& warnings);

}  // namespace defeature::cad
