#pragma once

#include <memory>
#include <string_view>

#include "defeature/solve.h"
#include "outline/domain.h"
#include "problem/physics.h"
#include "solve/solution.h"

namespace defeature::mapping {
struct MultiPatch;
}

namespace defeature::adapt {

struct Solved {
  std::shared_ptr<const solve::Solution> solution;
  Solver solver = Solver::triangles;                   ///< the one that ran
  std::shared_ptr<const mapping::MultiPatch> patches;  ///< where there are any
};

/// SOLVE, by the solver asked for. `automatic` is THB where `patches` are given or the region is
/// one plain quadrilateral with uniform data, and otherwise triangles. A THB solve on an automatic
/// layout gives way to the triangles if the two disagree.
Solved solve_step(const outline::Domain& domain, const problem::Physics& physics, Solver solver,
                  solve::Accuracy accuracy,
                  std::shared_ptr<const mapping::MultiPatch> patches = nullptr);

/// Why triangles ran although THB-splines were asked for.
constexpr std::string_view thb_gave_way =
    "THB-splines did not resolve this face or its data, so triangles were used";

/// What the writers of pictures and files need of a solve on `domain`.
std::shared_ptr<const Analysis> make_analysis(const Face& original, const outline::Domain& domain,
                                              const problem::Physics& physics,
                                              const Solved& solved);

}  // namespace defeature::adapt
