#pragma once

#include <span>
#include <string>
#include <vector>

#include "cad/loops.h"
#include "cad/space_curve.h"
#include "defeature/cad.h"

namespace defeature::cad {

/// A face this near to a plane is planar whatever its own tolerance, in millimetres.
inline constexpr double least_flatness_tolerance = 1e-5;

/// How near to a plane a face of this size must be, if its file states a tolerance.
double flatness_tolerance(double stated, double size);

/// The curves of a face, wire after wire.
struct Boundary {
  std::vector<SpaceCurve> curves;
  std::vector<std::size_t> wire_ends;
  double tolerance = 0;  ///< the largest of its edges
  std::string defect;    ///< set where a curve is missing
};

/// A face as a file or a drawing gives it, before any repair.
struct WireFace {
  Plane plane;
  std::vector<Wire> wires;
  std::string defect;  ///< one that is known already
  Surface surface = Surface::open;
  Nesting nesting = Nesting::unknown;
};

WireFace project(const Boundary& boundary, const Plane& plane);

/// Sets the figures of a face, and either its outline or its defect. Gives a copy of it for each
/// further region that the wires bound. Throws LimitError.
std::vector<PartFace> complete(PartFace& entry, const WireFace& wires, double file_unit,
                               const CadLimits& limits);

void warn_of_approximation(std::span<const SpaceCurve> curves, std::vector<std::string>& warnings);

}  // namespace defeature::cad
