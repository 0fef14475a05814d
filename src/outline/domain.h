#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "defeature/face.h"

namespace defeature::outline {

/// An index into the conditions of a problem::Physics.
using ConditionId = std::size_t;

struct DomainEdge {
  Curve curve;
  ConditionId condition = 0;
};

/// A region to solve on: loops as in Face, with a boundary condition on each edge.
struct Domain {
  std::vector<std::vector<DomainEdge>> loops;
};

/// `conditions` has one entry for each edge, loop after loop.
Domain make_domain(const Face& face, std::span<const ConditionId> conditions);

}  // namespace defeature::outline
