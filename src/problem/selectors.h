#pragma once

#include <string>
#include <vector>

#include "defeature/face.h"
#include "defeature/problem.h"
#include "outline/domain.h"

namespace defeature::problem {

/// The face's extent in the problem's unit, without the rounding noise of its placement.
Box3 extent_of(const Face& face, double unit);

/// A boundary's name; "boundary3" for a third one without.
std::string boundary_name(const Problem& problem, std::size_t index);

/// For each edge, the first boundary that selects it, or the number of boundaries if none does.
/// Throws ProblemError for a selector that takes no edge.
std::vector<outline::ConditionId> select_edges(const Problem& problem, const Face& face,
                                               const Box3& extent);

}  // namespace defeature::problem
