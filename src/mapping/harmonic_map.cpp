#include "mapping/harmonic_map.h"

#include "mapping/certificate.h"
#include "mapping/harmonic/barrier.h"
#include "mapping/harmonic/newton.h"

namespace defeature::mapping {
namespace {

using harmonic::Block;
using harmonic::Interior;
using spline::ThbPatch;

/// A corner with a smaller sine counts as flat.
constexpr double least_corner_sine = 1e-6;
/// Samples each way on a cell, for the passes of the barrier method on one mesh.
constexpr std::array barrier_samples{5, 10, 20};
/// Newton's scheme is not refined beyond this, where the barrier method is the cheaper cure.
constexpr std::size_t most_refined_unknowns = 600;

/// The blocks whose boundaries are given.
std::vector<Block> given_blocks(const ThbPatch& patch, const MapOptions& options) {
  const spline::HierarchicalMesh& mesh = patch.basis.mesh();
  return options.hold_triple_knots ? harmonic::smooth_blocks(mesh)
                                   : std::vector{harmonic::whole_square(mesh)};
}

bool has_convex_corners(const ThbPatch& patch, const Block& block) {
  const spline::HierarchicalMesh& mesh = patch.basis.mesh();
  for (int corner = 0; corner < 4; ++corner) {
    const bool east = corner % 2 == 1;
    const bool north = corner / 2 == 1;
    spline::Cell cell{0, east ? block.u.last - 1 : block.u.first,
                      north ? block.v.last - 1 : block.v.first};
    while (mesh.is_split(cell)) cell = cell.child(corner);
    const auto jet = spline::evaluate_bezier(patch.net(patch.basis.index_of(cell)),
                                             {east ? 1.0 : 0.0, north ? 1.0 : 0.0});
    if (!(scaled_jacobian(jet.du, jet.dv) > least_corner_sine)) return false;
  }
  return true;
}

/// The cells of a block on which det > 0 is not proved.
std::vector<std::size_t> folded_cells(const ThbPatch& patch, const Block& block) {
  std::vector<std::size_t> folded;
  for (std::size_t cell = 0; cell < patch.basis.cells().size(); ++cell) {
    if (block.holds(patch.basis.cells()[cell]) && !has_positive_jacobian(patch.net(cell))) {
      folded.push_back(cell);
    }
  }
  return folded;
}

/// For each function, whether it is not zero on one of the cells.
std::vector<bool> functions_on(const spline::ThbBasis& basis, std::span<const std::size_t> cells) {
  std::vector<bool> marked(basis.size());
  for (const std::size_t cell : cells) {
    for (const std::size_t function : basis.functions(cell)) marked[function] = true;
  }
  return marked;
}

/// Splits the block's cells under all functions that are not zero on a folded cell, unless that
/// gives more than `max_functions`.
bool refine(ThbPatch& patch, const Block& block, std::span<const std::size_t> folded,
            std::size_t max_functions) {
  const spline::ThbBasis& basis = patch.basis;
  const std::vector<bool> marked = functions_on(basis, folded);
  spline::HierarchicalMesh mesh = basis.mesh();
  if (mesh.depth() == spline::HierarchicalMesh::max_level) return false;
  for (std::size_t cell = 0; cell < basis.cells().size(); ++cell) {
    if (block.holds(basis.cells()[cell]) &&
        std::ranges::any_of(basis.functions(cell), [&](std::size_t f) { return marked[f]; })) {
      mesh.split(basis.cells()[cell]);
    }
  }
  ThbPatch finer = patch.refined(std::move(mesh));
  if (finer.basis.size() > max_functions) return false;
  patch = std::move(finer);
  return true;
}

/// Newton's scheme with refinement a posteriori. If that leaves folds, the patch becomes the least
/// folded of the maps on the way, the start included. True if it has none.
bool map_harmonically(ThbPatch& patch, const Block& block, const MapOptions& options) {
  const std::vector<Block> parts =
      options.hold_triple_knots ? std::vector{block} : harmonic::smooth_blocks(patch.basis.mesh());
  // Refining a part does not help where the guessed line round it is at fault.
  const int refinements = parts.size() == 1 ? options.newton_refinements : 0;
  std::size_t fewest = folded_cells(patch, block).size();
  ThbPatch trial = patch;
  for (int round = 0;; ++round) {
    bool converged = true;
    std::size_t unknowns = 0;
    for (const Block& part : parts) {
      Interior interior(trial, part);
      converged &= harmonic::solve_newton(interior, options.max_newton_steps);
      interior.store(trial);
      unknowns += interior.points.size();
    }
    const std::vector<std::size_t> folded = folded_cells(trial, block);
    if (folded.size() <= fewest) {
      fewest = folded.size();
      patch = trial;
    }
    // Only the folds of a converged map are truncation error, which a finer mesh cures.
    if (fewest == 0 || !converged || round >= refinements || unknowns > most_refined_unknowns ||
        !refine(trial, block, folded, options.max_functions)) {
      return fewest == 0;
    }
  }
}

bool remove_folds(ThbPatch& patch, const Block& block, const MapOptions& options) {
  for (int round = 0;; ++round) {
    std::vector<std::size_t> folded;
    // Folds that hide between the samples are chased with more of them, and only the nearby points.
    for (const int samples : barrier_samples) {
      Interior interior(patch, block,
                        folded.empty() ? std::vector<bool>{} : functions_on(patch.basis, folded));
      const bool positive = harmonic::untangle(interior, samples, options.max_barrier_steps);
      interior.store(patch);
      folded = folded_cells(patch, block);
      if (folded.empty()) return true;
      if (!positive) break;
    }
    if (round >= options.barrier_refinements ||
        !refine(patch, block, folded, options.max_functions)) {
      return false;
    }
  }
}

}  // namespace

std::optional<CertifiedPatch> map_interior(ThbPatch patch, const MapOptions& options) {
  const std::vector<Block> blocks = given_blocks(patch, options);
  for (const Block& block : blocks) {
    if (!has_convex_corners(patch, block)) return std::nullopt;
  }
  for (const Block& block : blocks) {
    if (!options.warm_start) {
      Interior interior(patch, block);
      harmonic::solve_laplace(interior);
      interior.store(patch);
    }
    if (!map_harmonically(patch, block, options) && !remove_folds(patch, block, options)) {
      return std::nullopt;
    }
  }
  const Certificate certificate = certify(patch);
  if (!certificate.valid()) return std::nullopt;
  return CertifiedPatch{std::move(patch), certificate.min_scaled_jacobian};
}

ThbPatch follow_boundary(const ThbPatch& previous, const ThbPatch& target,
                         const MapOptions& options) {
  spline::HierarchicalMesh mesh = previous.basis.mesh();
  mesh.unite(target.basis.mesh());
  ThbPatch result = target.refined(std::move(mesh));
  const std::vector<Vec2> old_points =
      spline::prolong(previous.basis, previous.points, result.basis);
  ThbPatch move{result.basis, harmonic::moved(result.points, old_points, -1)};
  for (const Block& block : given_blocks(result, options)) {
    Interior interior(move, block);
    harmonic::solve_laplace(interior);
    interior.store(move);
    for (const std::size_t f : interior.functions)
      result.points[f] = old_points[f] + move.points[f];
  }
  return result;
}

}  // namespace defeature::mapping
