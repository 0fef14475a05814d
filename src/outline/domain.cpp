#include "outline/domain.h"

namespace defeature::outline {

Domain make_domain(const Face& face, std::span<const ConditionId> conditions) {
  Domain domain;
  std::size_t index = 0;
  for (const Loop& loop : face.loops) {
    auto& edges = domain.loops.emplace_back();
    for (const Edge& edge : loop) edges.push_back({edge.curve, conditions[index++]});
  }
  return domain;
}

}  // namespace defeature::outline
