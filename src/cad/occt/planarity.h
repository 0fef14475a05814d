#pragma once

#include <optional>
#include <span>

#include <TopoDS_Face.hxx>

#include "cad/space_curve.h"

namespace defeature::cad {

/// Whether a face lies on a cylinder, a sphere or a torus, or on no surface at all.
bool is_surely_curved(const TopoDS_Face& face);

/// Whether the surface of a face closes on itself, to within `tolerance`.
bool has_closed_surface(const TopoDS_Face& face, double tolerance);

/// The plane of a face that is within `tolerance` of one, with the face's outward normal and its
/// origin near the boundary. The surface may be of any kind, and may curve outside the face.
std::optional<Plane> find_plane(const TopoDS_Face& face, std::span<const SpaceCurve> boundary,
                                double tolerance);

}  // namespace defeature::cad
