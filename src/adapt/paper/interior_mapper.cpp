#include "adapt/paper/interior_mapper.h"

#include "mapping/harmonic_map.h"
#include "mapping/multipatch.h"

namespace defeature::adapt::paper {
namespace {

/// After this many failures in a row, a finer boundary is not likely to be mapped either.
constexpr int most_failures = 2;
/// One map may add this many functions for each on the boundary.
constexpr std::size_t refinement_budget = 20;
/// A solve is dear with more unknowns than both of these. A meander squeezed into one patch needs a
/// hundred for each function of its map, where the paper's two faces need about ten.
constexpr std::size_t cheap_unknowns = 15000;
constexpr std::size_t cheap_unknowns_per_function = 50;

/// The fit with the straight lines of the grid inside it.
spline::ThbPatch with_grid(const BoundaryFit& fit, const PatchGrid& grid) {
  spline::ThbPatch patch = fit.patch;
  for (std::size_t f = 0; f < patch.points.size(); ++f) {
    patch.points[f] = grid.point(patch.basis.greville(f));
  }
  for (const std::size_t f : boundary_functions(fit.spans)) patch.points[f] = fit.patch.points[f];
  return patch;
}

mapping::BoundarySide side_of(const Stretch& stretch) {
  const auto side = static_cast<int>(stretch.from);
  const double from = stretch.from - side;
  const double to = stretch.to - side;
  const mapping::PatchSide where{0, anticlockwise_sides[side]};
  if (side < 2) return {where, stretch.condition, from, to};
  return {where, stretch.condition, 1 - to, 1 - from};
}

}  // namespace

InteriorMapper::InteriorMapper(const Frame& frame, const SimplifyOptions& options)
    : frame_(frame),
      solver_(options.solver),
      active_(frame.grid && (options.solver != Solver::triangles || options.patches)) {}

std::shared_ptr<const mapping::MultiPatch> InteriorMapper::map(const BoundaryFit& fit) {
  if (!active_) return nullptr;
  spline::ThbPatch patch = with_grid(fit, *frame_.grid);
  mapping::MapOptions options{.warm_start = last_ != nullptr,
                              .hold_triple_knots = frame_.grid->size > 1};
  if (last_) patch = mapping::follow_boundary(last_->patches.front(), patch, options);
  options.max_functions =
      patch.basis.size() + refinement_budget * boundary_functions(fit.spans).size();
  auto mapped = mapping::map_interior(std::move(patch), options);
  if (!mapped) {
    active_ = ++failures_ < most_failures;
    return nullptr;
  }
  failures_ = 0;
  auto geometry = std::make_shared<mapping::MultiPatch>();
  geometry->patches.push_back(std::move(mapped->patch));
  for (const Stretch& stretch : frame_.stretches) geometry->boundaries.push_back(side_of(stretch));
  last_ = geometry;
  return geometry;
}

void InteriorMapper::note_cost(const solve::Solution& solution) {
  if (solver_ != Solver::automatic || !last_) return;
  const std::size_t functions = last_->patches.front().basis.size();
  if (solution.unknowns() > std::max(cheap_unknowns, cheap_unknowns_per_function * functions)) {
    active_ = false;
  }
}

}  // namespace defeature::adapt::paper
