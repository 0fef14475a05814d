#include "defeature/simplify.h"

#include <fmt/core.h>

#include <future>

#include "adapt/paper/paper_method.h"
#include "adapt/pieces/piece_method.h"
#include "adapt/solve_step.h"
#include "adapt/task.h"
#include "defeature/error.h"
#include "mapping/certificate.h"
#include "mapping/parametrise.h"
#include "solve/triangle_solver.h"

namespace defeature {
namespace adapt {
namespace {

/// Each solve may spend this share of the tolerance on its own error.
constexpr double solver_share = 0.05;
constexpr int most_iterations = 200;

using SolutionPointer = std::shared_ptr<const solve::Solution>;

/// A draft with its solve and its errors, in the quantity's own unit.
struct Trial {
  Draft draft;
  outline::Domain domain;
  Solved solved;
  std::size_t control_points = 0;
  double estimate = 0;

  double quantity() const { return solved.solution->quantity(); }
  bool unchanged(const Face& original) const {
    return draft.loops.size() == original.loops.size() &&
           std::ranges::all_of(draft.edges, &DraftEdge::unchanged);
  }
};

double relative(double error, double quantity) {
  return error == 0 ? 0 : error / std::abs(quantity);
}

/// FIT, SOLVE, ESTIMATE, MARK, REFINE, for any method.
class AdaptiveLoop {
 public:
  explicit AdaptiveLoop(const Task& task) : task_(task), options_(task.options) {
    accuracy_ = options_.absolute_tolerance
                    ? solve::Accuracy{0, solver_share * *options_.absolute_tolerance}
                    : solve::Accuracy{solver_share * options_.tolerance};
    if (!options_.verify) return;
    const auto solve_original = [&task, physics = task.physics, accuracy = accuracy_] {
      return SolutionPointer(solve::solve_on_triangles(
          outline::make_domain(task.original, physics.edge_conditions()), physics, accuracy));
    };
    exact_ = std::async(options_.threads != 1 ? std::launch::async : std::launch::deferred,
                        solve_original);
  }

  SimplifyResult run(Method& method) {
    const std::size_t original_count = control_points(task_.original);
    std::optional<Trial> best;
    bool going = true;
    for (int iteration = 0; going; ++iteration) {
      if (iteration == most_iterations) {
        if (best) break;
        throw LimitError(
            fmt::format("the tolerance was not met in {} iterations", most_iterations));
      }
      std::optional<Trial> solved = try_draft(method.fit());
      if (!solved) {
        going = method.refine({.solved = false});
        continue;
      }
      Trial& trial = *solved;
      Verdict verdict{.allowed = allowed(*trial.solved.solution)};
      if (!(verdict.allowed > 0)) {
        result_.warnings.emplace_back(
            options_.absolute_tolerance
                ? "the tolerance is finer than the solver can resolve"
                : "the quantity is too near zero, or the tolerance too fine, for the solver to "
                  "resolve; for a quantity near zero give an absolute tolerance");
        break;
      }
      const Estimate estimate = method.estimate(*trial.solved.solution, verdict.allowed);
      trial.estimate = estimate.error;
      announce(trial);
      verdict.accepted = estimate.sufficient;
      if (verdict.accepted && options_.verify && !trial.unchanged(task_.original))
        verify(trial, verdict);
      if (verdict.accepted &&
          trial.control_points < (best ? best->control_points : original_count)) {
        best = std::move(trial);
      } else if (trial.unchanged(task_.original)) {
        unchanged_ = std::move(trial);
      }
      going = method.refine(verdict);
    }
    if (!best && !unchanged_) unchanged_ = try_draft(unchanged_draft(task_));
    if (!best && !unchanged_) unchanged_ = solve_draft(unchanged_draft(task_), Solver::triangles);
    return finish(std::move(best ? *best : *unchanged_));
  }

 private:
  Trial solve_draft(Draft draft, Solver solver) {
    Trial trial{std::move(draft)};
    std::vector<outline::ConditionId> conditions;
    for (const DraftEdge& edge : trial.draft.edges) conditions.push_back(edge.condition);
    const Face face{trial.draft.loops};
    trial.control_points = control_points(face);
    trial.domain = outline::make_domain(face, conditions);
    trial.solved = solve_step(trial.domain, task_.physics, solver,
                              trial.draft.accuracy.value_or(accuracy_), trial.draft.patches);
    return trial;
  }

  /// One outline that defeats the solver need not end the run.
  std::optional<Trial> try_draft(Draft draft) {
    try {
      return solve_draft(std::move(draft), options_.solver);
    } catch (const NumericalError& error) {
      std::string warning = fmt::format("a trial outline was passed over: {}", error.what());
      if (result_.warnings.empty() || result_.warnings.back() != warning)
        result_.warnings.push_back(std::move(warning));
      return std::nullopt;
    }
  }

  double tolerated(double exact_quantity) const {
    return options_.absolute_tolerance.value_or(options_.tolerance * std::abs(exact_quantity));
  }

  /// What the tolerance leaves to the outline, after the errors of this solve and the original's.
  double allowed(const solve::Solution& solution) const {
    const double whole = tolerated(solution.quantity() / (1 + options_.tolerance));
    return whole - solver_share * whole -
           std::max(solver_share * whole, solution.discretisation_error());
  }

  void verify(const Trial& trial, Verdict& verdict) const {
    const solve::Solution& exact = *exact_.get();
    verdict.true_error = std::abs(trial.quantity() - exact.quantity());
    verdict.accepted = *verdict.true_error + exact.discretisation_error() +
                           trial.solved.solution->discretisation_error() <=
                       tolerated(exact.quantity());
  }

  void announce(const Trial& trial) {
    result_.iterations.push_back({trial.draft.boundary_dofs, trial.control_points, trial.quantity(),
                                  relative(trial.estimate, trial.quantity())});
    if (options_.progress && !options_.progress(result_.iterations.back())) throw Cancelled();
  }

  /// Gives the result its face, with names and origins.
  void describe_outline(const Draft& draft) {
    std::vector<const Edge*> originals;
    for (const Loop& loop : task_.original.loops) {
      for (const Edge& edge : loop) originals.push_back(&edge);
    }
    result_.face = {draft.loops, task_.original.plane, task_.original.file_unit,
                    task_.original.name};
    std::vector<bool> replaced(originals.size());
    for (Loop& loop : result_.face.loops) {
      for (Edge& edge : loop) {
        const DraftEdge& source = draft.edges[result_.edges.size()];
        EdgeOrigin origin{task_.physics.name(source.condition), {}, source.unchanged};
        for (const std::size_t number : source.replaces) {
          origin.replaces.push_back(number + 1);
          replaced[number] = true;
        }
        edge.name = source.unchanged ? originals[source.replaces.front()]->name : "";
        if (edge.name.empty()) edge.name = origin.boundary;
        result_.edges.push_back(std::move(origin));
      }
    }
    std::size_t first = 0;
    for (const Loop& loop : task_.original.loops) {
      if (!replaced[first]) {
        auto& hole = result_.filled.emplace_back();
        for (std::size_t e = 0; e < loop.size(); ++e) hole.push_back(first + e + 1);
      }
      first += loop.size();
    }
  }

  void describe_patches(Trial& trial) {
    auto& patches = trial.solved.patches;
    if (!patches && options_.patches)
      patches = std::make_shared<const mapping::MultiPatch>(mapping::parametrise(trial.domain));
    if (!patches) return;
    PatchSummary summary{patches->patches.size(), 1};
    for (const spline::ThbPatch& patch : patches->patches) {
      summary.min_scaled_jacobian =
          std::min(summary.min_scaled_jacobian, mapping::certify(patch).min_scaled_jacobian);
    }
    result_.patches = summary;
  }

  SimplifyResult finish(Trial trial) {
    const bool unchanged = trial.unchanged(task_.original);
    result_.status =
        unchanged ? SimplifyResult::Status::unchanged : SimplifyResult::Status::simplified;
    result_.solver = trial.solved.solver;
    result_.quantity = trial.quantity();
    result_.estimated_error = unchanged ? 0 : relative(trial.estimate, trial.quantity());
    result_.discretisation_error =
        relative(trial.solved.solution->discretisation_error(), trial.quantity());
    result_.original_control_points = control_points(task_.original);
    if (options_.verify) {
      const double exact = unchanged ? trial.quantity() : exact_.get()->quantity();
      result_.original_quantity = exact;
      result_.verified_error = relative(std::abs(trial.quantity() - exact), exact);
    }
    if (options_.solver == Solver::thb && result_.solver != Solver::thb)
      result_.warnings.emplace_back(thb_gave_way);
    if (options_.paper && !options_.verify && !unchanged) {
      result_.warnings.emplace_back(
          "the paper's estimate does not bound the error, so without verification the tolerance "
          "may not hold");
    }
    describe_outline(trial.draft);
    describe_patches(trial);
    result_.analysis = make_analysis(task_.original, trial.domain, task_.physics, trial.solved);
    return std::move(result_);
  }

  const Task& task_;
  const SimplifyOptions& options_;
  solve::Accuracy accuracy_;
  std::shared_future<SolutionPointer> exact_;
  std::optional<Trial> unchanged_;
  SimplifyResult result_;
};

}  // namespace
}  // namespace adapt

SimplifyResult simplify(const Face& face, const Problem& problem, const SimplifyOptions& options) {
  adapt::check_face(face);
  const problem::Physics physics(problem, face);
  const adapt::Task task = adapt::make_task(face, physics, options, problem.unit);
  adapt::AdaptiveLoop loop(task);
  const auto method =
      options.paper ? adapt::make_paper_method(task) : adapt::make_piece_method(task);
  return loop.run(*method);
}

}  // namespace defeature
