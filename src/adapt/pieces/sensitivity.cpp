#include "adapt/pieces/sensitivity.h"

#include "adapt/shape_gradient.h"

namespace defeature::adapt::pieces {
namespace {

/// The density where the solved boundary passes through `foot`. `exact` is the step's own point if
/// that is clearly apart from the foot.
Density measure_density(const problem::Physics& physics, outline::ConditionId condition,
                        const solve::Solution& solution, const Foot& foot,
                        std::optional<Vec2> exact, double step) {
  const Vec2 normal = -left_of(foot.tangent);
  const bool fixed = physics.kind(condition) == problem::ConditionKind::dirichlet;
  const solve::FieldSample field = solution.at(foot.point);
  const ShapeGradient whole = shape_gradient(physics, condition, foot.point, normal, field, step);
  const problem::Material material = physics.material(foot.point);
  const problem::Integrand integrand =
      area_integrand(physics, field.state, foot.point - 1e-3 * step * normal);
  // A wall that cools acts on the normal gradients as a fixed one does.
  const bool holds = fixed || physics.flux(condition, foot.point).transfer > 0;
  const auto through_gradients = [&](const solve::FieldSample& f) {
    const auto along = [&](Vec2 way) {
      return dot(f.state_gradient, way) * dot(f.adjoint_gradient, way);
    };
    return material.conductivity *
           ((holds ? along(normal) : 0) - (fixed ? 0 : along(foot.tangent)));
  };

  Density density;
  density.gradient = fixed ? whole.per_area - integrand.value : through_gradients(field);
  density.bulk = whole.per_area - density.gradient;
  density.per_length = whole.per_length;
  density.pocket = std::abs(material.source * integrand.slope) / material.conductivity;
  if (!exact) return density;

  // The data in the lobe need not be those at its mouth.
  const Vec2 amid = lerp(foot.point, *exact, 0.5);
  const double source =
      (material.source + 4 * physics.material(amid).source + physics.material(*exact).source) / 6;
  const problem::Integrand there = area_integrand(physics, field.state, amid);
  density.bulk += (source - material.source) * field.adjoint + there.value - integrand.value;
  density.pocket = std::abs(source * there.slope) / material.conductivity;
  if (dot(*exact - foot.point, normal) > 0) return density;

  const solve::FieldSample inside = solution.at(*exact);
  density.gradient += (through_gradients(inside) - through_gradients(field)) / 2;
  if (physics.kind(condition) == problem::ConditionKind::flux) {
    // A wall that cools well pulls the field toward its own value, and so takes less than this.
    const problem::Flux flux = physics.flux(condition, *exact);
    const double biot = flux.transfer * distance(*exact, foot.point) / material.conductivity;
    density.per_length +=
        ((flux.load - flux.transfer * inside.state) * inside.adjoint - whole.per_length) /
        (1 + biot);
  }
  return density;
}

}  // namespace

Sensitivity::Sensitivity(const Contour& contour)
    : near_(contour.size(), Density{.gradient = 1}), far_(near_) {}

void Sensitivity::observe(const Contour& contour, const Piece& piece,
                          const problem::Physics& physics, const solve::Solution& solution,
                          double scale) {
  const Part& part = contour.part_at(piece.first_step);
  std::vector<Offset> buffer;
  const bool exact = piece.shape == Piece::Shape::exact;
  const auto all = exact ? std::span<const Offset>() : offsets(contour, piece, buffer);
  for (Index i = 0; i < piece.steps; ++i) {
    const Index index = contour.wrap(piece.first_step + i);
    const Step& step = contour.steps[index];
    const double offset = exact ? 0 : mean_offset(step, all[i], all[i + 1]);
    const auto apart =
        std::abs(offset) > 0.05 * step.length ? std::optional(contour.middle(index)) : std::nullopt;
    Density density = measure_density(physics, part.condition, solution,
                                      foot(contour, piece, all, i), apart, 1e-4 * part.length);
    density.offset = std::abs(offset);
    record(index, density, scale);
  }
}

void Sensitivity::observe_filled(const Contour& hole, const problem::Physics& physics,
                                 const solve::Solution& solution, double scale) {
  for (Index i = 0; i < hole.size(); ++i) {
    const Foot wall{hole.middle(i), normalized(hole.station(i + 1) - hole.station(i))};
    Density density = measure_density(physics, hole.part_at(i).condition, solution, wall,
                                      std::nullopt, 1e-4 * hole.part_at(i).length);
    // A round hole would double both gradients along its wall.
    density.gradient *= 4;
    record(i, density, scale);
  }
}

void Sensitivity::record(Index step, Density density, double scale) {
  for (double* term : {&density.gradient, &density.bulk, &density.per_length, &density.pocket}) {
    *term /= scale;
  }
  if (near_[step].offset > 2 * density.offset) far_[step] = near_[step];
  if (!trusted_ || far_[step].offset <= 2 * density.offset) far_[step] = density;
  near_[step] = density;
}

}  // namespace defeature::adapt::pieces
