#include "solve/solve_step.h"

#include "mapping/parametrise.h"
#include "outline/arrangement.h"
#include "solve/thb_solver.h"
#include "solve/triangle_solver.h"

namespace defeature::solve {
namespace {

/// The triangles that check THB-splines are this many times as accurate.
constexpr double check_factor = 3;

/// Whether `test(outcome, allowed, goal)` holds for each quantity.
template <typename Test>
bool each_quantity(const physics::Model& model, const Solution& solution,
                   std::span<const Accuracy> accuracies, Test test) {
  for (std::size_t q = 0; q < accuracies.size(); ++q) {
    const std::size_t goal = model.quantities()[q].goal;
    const Outcome& outcome = solution.outcome(goal);
    if (!test(outcome, allowed_error(accuracies[q], outcome), goal)) return false;
  }
  return true;
}

std::vector<bool> watched_conditions(const physics::Model& model) {
  std::vector<bool> watched(model.condition_count());
  for (const physics::Goal& goal : model.goals()) {
    for (ConditionId id = 0; id < watched.size() && goal.needs_finite_flux(); ++id) {
      if (goal.place != physics::Goal::Place::boundary || goal.lies_on(id)) watched[id] = true;
    }
  }
  return watched;
}

}  // namespace

Solved solve_step(const outline::Domain& domain, const physics::Model& model, Solver solver,
                  std::span<const Accuracy> accuracies,
                  std::shared_ptr<const mapping::MultiPatch> patches, std::launch side_work) {
  const auto on_triangles = [&](std::span<const Accuracy> wanted,
                                const std::string& why) -> Solved {
    return {std::make_shared<const Solution>(solve_on_triangles(domain, model, wanted)),
            Solver::triangles, patches,
            solver == Solver::thb ? why + ", so triangles were used" : ""};
  };
  if (solver == Solver::triangles || (solver == Solver::automatic && !patches))
    return on_triangles(accuracies, "");

  const physics::Model::Detail& detail = model.detail();
  const outline::Domain arranged = outline::arrange(domain, detail.data_borders, detail.marks);
  if (!arranged.borders.empty() || !detail.spikes.empty())
    return on_triangles(
        accuracies,
        "a region's border, or a jump or spike in the data, crosses the cells of the THB-splines");
  const bool own_patches = patches != nullptr;
  // A jump along an edge becomes a vertex of the layout.
  if (!patches)
    patches = std::make_shared<const mapping::MultiPatch>(mapping::parametrise_for_solve(
        arranged, std::ranges::min(accuracies, {}, &Accuracy::relative).relative,
        watched_conditions(model), side_work));
  const auto thb =
      std::make_shared<const Solution>(solve_on_patches(*patches, model, accuracies, side_work));
  const auto accurate = [](const Outcome& outcome, double allowed, std::size_t) {
    return outcome.error <= allowed;
  };
  if (own_patches || (!detail.rough && each_quantity(model, *thb, accuracies, accurate)))
    return {thb, Solver::thb, patches};

  // Only the triangles search for jumps that have no border, so they have the last word.
  std::vector<Accuracy> finer;
  for (const Accuracy& accuracy : accuracies)
    finer.push_back({accuracy.relative / check_factor, accuracy.absolute / check_factor});
  Solved check = on_triangles(finer, "THB-splines did not resolve this face or its data");
  const auto agrees = [&](const Outcome& outcome, double allowed, std::size_t goal) {
    return std::abs(outcome.value - thb->outcome(goal).value) <= std::max(outcome.error, allowed);
  };
  return each_quantity(model, *check.solution, accuracies, agrees)
             ? Solved{thb, Solver::thb, patches}
             : check;
}

}  // namespace defeature::solve
