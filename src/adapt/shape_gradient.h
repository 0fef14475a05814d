#pragma once

#include "problem/physics.h"
#include "solve/solution.h"

namespace defeature::adapt {

/// The shape derivative at a point of the boundary. Moving the boundary outward by V changes the
/// quantity by the integral of `per_area V ds + per_length d(ds)`. On a smooth stretch of
/// curvature K (positive where convex) d(ds) = K V ds; a corner that moves adds its own length.
struct ShapeGradient {
  double per_area = 0;
  double per_length = 0;
};

/// The quantity's integrand for each area at a point: zero where the quantity does not reach.
problem::Integrand area_integrand(const problem::Physics& physics, double u, Vec2 point);

/// `normal` is the outward unit normal. `step` is a length small against the face, for the
/// derivatives of the boundary data.
ShapeGradient shape_gradient(const problem::Physics& physics, outline::ConditionId condition,
                             Vec2 point, Vec2 normal, const solve::FieldSample& field, double step);

}  // namespace defeature::adapt
