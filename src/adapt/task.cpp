#include "adapt/task.h"

#include <fmt/core.h>

#include "defeature/error.h"

namespace defeature::adapt {
namespace {

std::vector<bool> kept_edges(const Face& face, const problem::Physics& physics,
                             const SimplifyOptions& options) {
  const auto& conditions = physics.edge_conditions();
  std::vector<bool> kept;
  std::vector<const Edge*> edges;
  for (const Loop& loop : face.loops) {
    for (const Edge& edge : loop) {
      kept.push_back(physics.carries_quantity(conditions[edges.size()]));
      edges.push_back(&edge);
    }
  }
  for (const EdgeReference& reference : options.keep) {
    if (const auto* number = std::get_if<std::size_t>(&reference)) {
      if (*number < 1 || *number > kept.size()) {
        throw UsageError(
            fmt::format("cannot keep edge {}: the face has edges 1 to {}", *number, kept.size()));
      }
      kept[*number - 1] = true;
      continue;
    }
    const auto& name = std::get<std::string>(reference);
    bool found = false;
    for (std::size_t e = 0; e < kept.size() && !name.empty(); ++e) {
      if (edges[e]->name == name || physics.name(conditions[e]) == name) kept[e] = found = true;
    }
    if (!found)
      throw UsageError(
          fmt::format("cannot keep '{}': no edge or boundary of the face has that name", name));
  }
  return kept;
}

double deviation_in_millimetres(const Face& face, const Deviation& deviation, double unit) {
  if (deviation.kind == Deviation::Kind::none) return std::numeric_limits<double>::infinity();
  if (!(deviation.value >= 0)) throw UsageError("the largest deviation must not be negative");
  return deviation.value *
         (deviation.kind == Deviation::Kind::length ? unit : model_bounds(face).diagonal());
}

}  // namespace

void check_face(const Face& face) {
  if (face.loops.empty()) throw UsageError("the face has no outer loop");
  for (std::size_t l = 0; l < face.loops.size(); ++l) {
    const Loop& loop = face.loops[l];
    for (std::size_t e = 0; e < loop.size(); ++e) {
      if (loop[e].curve.end() != loop[(e + 1) % loop.size()].curve.start()) {
        throw UsageError(
            fmt::format("loop {} of the face has a gap after its edge {}", l + 1, e + 1));
      }
    }
    if (!((l == 0 ? 1 : -1) * signed_area(loop) > 0)) {
      throw UsageError(fmt::format("loop {} of the face must run {}", l + 1,
                                   l == 0 ? "anticlockwise" : "clockwise, as it is a hole"));
    }
  }
}

Task make_task(const Face& face, const problem::Physics& physics, const SimplifyOptions& options,
               double unit) {
  if (options.absolute_tolerance) {
    if (!(*options.absolute_tolerance > 0 && std::isfinite(*options.absolute_tolerance))) {
      throw UsageError("the absolute tolerance must be above 0");
    }
  } else if (!(options.tolerance > 0 && options.tolerance < 1)) {
    throw UsageError("the tolerance must be between 0 and 1");
  }
  return {face, physics, options, kept_edges(face, physics, options),
          deviation_in_millimetres(face, options.max_deviation, unit)};
}

Draft unchanged_draft(const Task& task) {
  Draft draft{task.original.loops};
  for (const outline::ConditionId condition : task.physics.edge_conditions()) {
    draft.edges.push_back({condition, {draft.edges.size()}, true});
  }
  return draft;
}

}  // namespace defeature::adapt
