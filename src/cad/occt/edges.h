#pragma once

#include <optional>

#include "cad/occt/model.h"
#include "cad/space_curve.h"

class Geom_Curve;
class TopoDS_Edge;

namespace defeature::cad {

/// A stretch of a curve. Throws as `to_space_curve`.
SpaceCurve convert(const Handle(Geom_Curve) & geometry, double first, double last);

/// In the direction of the edge's orientation. Nothing for an edge without extent. Throws CadError
/// for one without a usable curve, and lets Standard_Failure pass.
std::optional<SpaceCurve> to_space_curve(const TopoDS_Edge& edge, const Notes& names);

}  // namespace defeature::cad
