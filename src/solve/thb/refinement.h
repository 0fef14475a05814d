#pragma once

#include <cstddef>
#include <span>

#include "solve/thb/singularities.h"
#include "solve/thb/space.h"

namespace defeature::solve::thb {

std::size_t cell_count(const Meshes& meshes);

/// The geometry's own meshes, split until no cell spans more than `share` of the region's diagonal,
/// and until each condition on a side has cells of its own.
Meshes initial_meshes(const mapping::MultiPatch& geometry, double share);

/// Splits the elements of `space`, the largest errors first, until these are expected to add up to
/// `target` or about `most_new_cells` were added. `meshes` are those of the space. Cells at a
/// singularity may go down many levels at once. The interfaces are left unmatched.
void refine(Meshes& meshes, const Space& space, const Singularities& singularities,
            std::span<const double> errors, double target, double most_new_cells);

}  // namespace defeature::solve::thb
