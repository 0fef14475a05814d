#include "solve/thb_solver.h"

#include "solve/thb/estimate.h"
#include "solve/thb/refinement.h"

namespace defeature::solve {
namespace {

using namespace thb;

/// Of the coarser of the two meshes that each round solves on, for one component.
constexpr std::size_t most_cells = 80'000;
constexpr int most_rounds = 25;
/// The cells of the first mesh, as shares of the face's size. Data that vary need enough quadrature
/// points to be seen at all.
constexpr double first_cell = 0.3;
constexpr double first_cell_for_varying_data = 0.13;
/// The estimates of one mesh say little about one with more new cells than this many times its own,
/// plus these.
constexpr std::size_t most_growth = 4;
constexpr std::size_t free_growth = 1000;

Meshes halved(Meshes meshes) {
  for (spline::HierarchicalMesh& mesh : meshes) mesh.split_all();
  return meshes;
}

}  // namespace

Solution solve_on_patches(const mapping::MultiPatch& geometry, const physics::Model& model,
                          std::span<const Accuracy> accuracies, std::launch side_work) {
  const Singularities singularities(geometry, model);
  Meshes meshes =
      initial_meshes(geometry, model.detail().varies ? first_cell_for_varying_data : first_cell);
  match_interfaces(meshes, geometry.interfaces);
  const std::size_t limit = std::max(most_cells / model.most_components(), 2 * cell_count(meshes));
  const bool has_peak =
      std::ranges::count(model.goals(), physics::Goal::Form::peak, &physics::Goal::form) > 0;
  for (int round = 1;; ++round) {
    const Space coarse(geometry, meshes, side_work);
    auto fine = std::make_unique<const Space>(geometry, halved(meshes), side_work);
    Fields fields;
    // A peak is read where the fine solution has it, so that must come first.
    auto coarse_solve = std::async(has_peak ? std::launch::deferred : side_work, [&] {
      Fields own = solve_fields(coarse, model, accuracies, has_peak ? &fields : nullptr);
      Baseline baseline = measure_baseline({coarse, own}, *fine, singularities, model);
      return std::pair(std::move(own), std::move(baseline));
    });
    fields = solve_fields(*fine, model, accuracies);
    const auto [coarse_fields, baseline] = coarse_solve.get();
    Errors errors =
        estimate_errors({coarse, coarse_fields}, {*fine, fields}, baseline, model, side_work);
    const Demand demand = weigh_errors(model, accuracies, std::move(errors), fields);
    const std::size_t count = coarse.element_count();
    if (!demand.indicators.empty() && round < most_rounds) {
      // Neighbours and interfaces about double what is asked for.
      const std::size_t room = std::min((limit - count) / 2, most_growth * count + free_growth);
      refine(meshes, coarse, singularities, add_up_quarters(demand.indicators, coarse, *fine),
             demand.target, static_cast<double>(room));
      match_interfaces(meshes, geometry.interfaces);
    }
    if (cell_count(meshes) == count || cell_count(meshes) > limit)
      return {std::move(fine), std::move(fields)};
  }
}

}  // namespace defeature::solve
