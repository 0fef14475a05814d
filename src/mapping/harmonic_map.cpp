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
/// Samples each way on a cell for the barrier; the second is tried if folds hide between the first.
constexpr int barrier_samples = 5;
constexpr int fine_barrier_samples = 10;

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

/// Applies `improve` to the interior of each block.
template <typename Improve>
void update(ThbPatch& patch, std::span<const Block> blocks, Improve improve) {
  for (const Block& block : blocks) {
    Interior interior(patch, block);
    improve(interior);
    interior.store(patch);
  }
}

/// Those of the blocks that hold a failed cell.
std::vector<Block> folded(const ThbPatch& patch, std::vector<Block> blocks,
                          const Certificate& certificate) {
  std::erase_if(blocks, [&](const Block& block) {
    return std::ranges::none_of(certificate.failed, [&](std::size_t cell) {
      return block.holds(patch.basis.cells()[cell]);
    });
  });
  return blocks;
}

/// Splits the supports of all functions that are not zero on a failed cell, unless that gives more
/// than `max_functions`.
bool refine(ThbPatch& patch, const Certificate& certificate, std::size_t max_functions) {
  const spline::ThbBasis& basis = patch.basis;
  std::vector<bool> marked(basis.size());
  for (const std::size_t cell : certificate.failed) {
    for (const std::size_t function : basis.functions(cell)) marked[function] = true;
  }
  spline::HierarchicalMesh mesh = basis.mesh();
  if (mesh.depth() == spline::HierarchicalMesh::max_level) return false;
  for (std::size_t cell = 0; cell < basis.cells().size(); ++cell) {
    if (std::ranges::any_of(basis.functions(cell), [&](std::size_t f) { return marked[f]; })) {
      mesh.split(basis.cells()[cell]);
    }
  }
  ThbPatch finer = patch.refined(std::move(mesh));
  if (finer.basis.size() > max_functions) return false;
  patch = std::move(finer);
  return true;
}

/// Newton's scheme with refinement a posteriori.
Certificate map_harmonically(ThbPatch& patch, const MapOptions& options) {
  const std::vector<Block> all = harmonic::smooth_blocks(patch.basis.mesh());
  std::vector<Block> blocks = all;
  // Refining a block does not help where the guessed line round it is at fault.
  const int refinements =
      all.size() == 1 || options.hold_triple_knots ? options.newton_refinements : 0;
  for (int round = 0;; ++round) {
    update(patch, blocks,
           [&](Interior& interior) { harmonic::solve_newton(interior, options.max_newton_steps); });
    Certificate certificate = certify(patch);
    if (certificate.valid() || round >= refinements) return certificate;
    blocks = folded(patch, all, certificate);
    if (!refine(patch, certificate, options.max_functions)) return certificate;
  }
}

Certificate remove_folds(ThbPatch& patch, Certificate certificate, const MapOptions& options) {
  const std::vector<Block> all = given_blocks(patch, options);
  for (int round = 0;; ++round) {
    for (const int samples : {barrier_samples, fine_barrier_samples}) {
      bool samples_positive = true;
      update(patch, folded(patch, all, certificate), [&](Interior& interior) {
        samples_positive &= harmonic::untangle(interior, samples, options.max_barrier_steps);
      });
      certificate = certify(patch);
      if (certificate.valid()) return certificate;
      if (!samples_positive) break;
    }
    if (round >= options.barrier_refinements ||
        !refine(patch, certificate, options.max_functions)) {
      return certificate;
    }
    certificate = certify(patch);
  }
}

}  // namespace

std::optional<CertifiedPatch> map_interior(ThbPatch patch, const MapOptions& options) {
  const std::vector<Block> blocks = given_blocks(patch, options);
  for (const Block& block : blocks) {
    if (!has_convex_corners(patch, block)) return std::nullopt;
  }
  if (!options.warm_start) update(patch, blocks, harmonic::solve_laplace);
  Certificate certificate = map_harmonically(patch, options);
  if (!certificate.valid()) certificate = remove_folds(patch, std::move(certificate), options);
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
