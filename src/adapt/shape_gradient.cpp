#include "adapt/shape_gradient.h"

#include "outline/polyline.h"

namespace defeature::adapt {

problem::Integrand area_integrand(const problem::Physics& physics, double u, Vec2 point) {
  const problem::QuantityKind kind = physics.quantity_kind();
  const bool counts =
      kind == problem::QuantityKind::face ||
      (kind == problem::QuantityKind::polygon && outline::contains(physics.polygon(), point));
  return counts ? physics.integrand(u, point) : problem::Integrand{};
}

// The boundary form of the derivative of the Lagrangian J(u) - a(u, p) + b(p).
ShapeGradient shape_gradient(const problem::Physics& physics, outline::ConditionId condition,
                             Vec2 point, Vec2 normal, const solve::FieldSample& field,
                             double step) {
  const problem::Material material = physics.material(point);
  const double u = field.state;
  const double p = field.adjoint;
  const double du = dot(field.state_gradient, normal);
  const Vec2 inside = point - step * normal;
  ShapeGradient gradient;

  gradient.per_area = area_integrand(physics, u, point - 1e-3 * step * normal).value;

  // The slope of u along the normal as the moving boundary sees it.
  double du_moving = du;
  if (physics.kind(condition) == problem::ConditionKind::dirichlet) {
    du_moving = (physics.dirichlet(condition, point) - physics.dirichlet(condition, inside)) / step;
    gradient.per_area +=
        material.conductivity * (du - du_moving) * dot(field.adjoint_gradient, normal);
  } else {
    gradient.per_area += (material.source - material.reaction * u) * p -
                         material.conductivity * dot(field.state_gradient, field.adjoint_gradient);
    const auto inflow = [&](Vec2 at, double value) {
      const problem::Flux flux = physics.flux(condition, at);
      return flux.load - flux.transfer * value;
    };
    const double here = inflow(point, u);
    gradient.per_area += (here - inflow(inside, u - step * du)) / step * p +
                         here * dot(field.adjoint_gradient, normal);
    gradient.per_length = here * p;
  }

  if (physics.carries_quantity(condition)) {
    const double here = physics.integrand(u, point).value;
    gradient.per_area += (here - physics.integrand(u - step * du_moving, inside).value) / step;
    gradient.per_length += here;
  }
  return gradient;
}

}  // namespace defeature::adapt
