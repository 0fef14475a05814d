#pragma once

#include <cmath>
#include <vector>

#include "mapping/multipatch.h"
#include "outline/box_tree.h"
#include "problem/physics.h"
#include "solve/thb/cell_map.h"

namespace defeature::solve::thb {

/// A boundary point from which the solution may grow as a low power of the distance.
struct Singularity {
  Vec2 point;
  double exponent = 1;
  bool inside_side = false;  ///< the basis may be smooth there, as it is not at a patch's corner

  /// The share of the error there that is left when the cells are halved.
  double contraction() const { return std::exp2(-2 * exponent); }
};

/// The corners of the boundary and its changes of condition, where they are strong enough to slow
/// the convergence of cubics.
class Singularities {
 public:
  Singularities(const mapping::MultiPatch& geometry, const problem::Physics& physics);

  /// The strongest singularity within `reach` diameters of a cell, or null.
  const Singularity* strongest_near(const CellMap& cell, double reach) const;

 private:
  std::vector<Singularity> all_;
  outline::BoxTree tree_;
};

}  // namespace defeature::solve::thb
