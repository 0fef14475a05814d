#include "solve/thb_solver.h"

#include <numeric>

#include "solve/thb/estimate.h"
#include "solve/thb/patch_solution.h"
#include "solve/thb/refinement.h"

namespace defeature::solve {
namespace {

using namespace thb;

/// Of the coarser of the two meshes that each round solves on.
constexpr std::size_t most_cells = 80'000;
constexpr int most_rounds = 25;

Meshes halved(Meshes meshes) {
  for (spline::HierarchicalMesh& mesh : meshes) mesh.split_all();
  return meshes;
}

}  // namespace

std::unique_ptr<Solution> solve_on_patches(const mapping::MultiPatch& geometry,
                                           const problem::Physics& physics, Accuracy accuracy) {
  const Singularities singularities(geometry, physics);
  // Data that vary need enough quadrature points to be seen at all.
  Meshes meshes = initial_meshes(geometry, physics.uniform_material() ? 0.3 : 0.13);
  match_interfaces(meshes, geometry.interfaces);
  const std::size_t limit = std::max(most_cells, 2 * cell_count(meshes));
  for (int round = 1;; ++round) {
    const Discretisation coarse(geometry, meshes, physics);
    Discretisation fine(geometry, halved(meshes), physics);
    const std::vector<double> errors = estimate_errors(coarse, fine, singularities, physics);
    const double error = std::accumulate(errors.begin(), errors.end(), 0.0);
    // A quantity that cancels to zero has no relative accuracy to reach.
    const double allowed =
        std::max(accuracy.allowed(fine.fields.quantity), 1e-10 * fine.fields.magnitude);
    const std::size_t count = errors.size();
    if (error > allowed && round < most_rounds) {
      // Neighbours and interfaces about double what is asked for.
      const std::size_t room = std::min((limit - count) / 2, 4 * count + 1000);
      refine(meshes, coarse.space, singularities, errors, 0.4 * allowed, static_cast<double>(room));
      match_interfaces(meshes, geometry.interfaces);
    }
    if (cell_count(meshes) == count || cell_count(meshes) > limit) {
      return make_solution(fine.space, std::move(fine.fields), error);
    }
  }
}

}  // namespace defeature::solve
