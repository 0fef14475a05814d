#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "defeature/simplify.h"
#include "problem/physics.h"
#include "solve/solution.h"

namespace defeature::mapping {
struct MultiPatch;
}

namespace defeature::adapt {

/// What a method is asked to do. It outlives the method.
struct Task {
  const Face& original;
  const problem::Physics& physics;
  const SimplifyOptions& options;
  /// For each edge of the original: it must stay exact, by request or as it carries the quantity.
  std::vector<bool> kept;
  double max_deviation = 0;  ///< in millimetres; infinite for none
};

struct DraftEdge {
  outline::ConditionId condition = 0;
  std::vector<std::size_t> replaces;  ///< edges of the original, from 0
  bool unchanged = false;             ///< it is one whole edge of the original
};

/// A simplified outline on trial. Its loops do not cross. The loop gives it names, plane and unit.
struct Draft {
  std::vector<Loop> loops;
  std::vector<DraftEdge> edges;  ///< loop after loop
  /// Set by a method that maps the interior itself: the loop then solves on this geometry.
  std::shared_ptr<const mapping::MultiPatch> patches;
  std::optional<std::size_t> boundary_dofs;
  /// Set by a method that needs another accuracy than the tolerance implies.
  std::optional<solve::Accuracy> accuracy;
};

struct Estimate {
  double error = 0;         ///< in the quantity's own unit
  bool sufficient = false;  ///< the method's own stopping test, the deviation included, holds
};

/// What the loop made of a draft.
struct Verdict {
  bool solved = true;     ///< false if it could not be meshed or mapped, and was not estimated
  bool accepted = false;  ///< it is sufficient and, if that was checked, truly within tolerance
  double allowed = 0;     ///< the change of the quantity that the tolerance leaves to the outline
  std::optional<double> true_error;  ///< in the quantity's own unit
};

/// The steps that differ between methods, in the one loop of FIT, SOLVE, ESTIMATE, MARK, REFINE.
/// The loop keeps the accepted draft with the fewest control points; without one that has fewer
/// than the original, the face stays unchanged.
class Method {
 public:
  virtual ~Method() = default;

  virtual Draft fit() = 0;
  /// Judges the last draft by the solution on it. `allowed` is as in Verdict.
  virtual Estimate estimate(const solve::Solution& solution, double allowed) = 0;
  /// Marks and refines for the next `fit`. False ends the loop.
  virtual bool refine(const Verdict& verdict) = 0;
};

}  // namespace defeature::adapt
