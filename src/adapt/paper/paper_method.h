#pragma once

#include <memory>

#include "adapt/method.h"

namespace defeature::adapt {

/// Algorithm 1 of Hinz, Chanon, Arrigoni and Buffa, "A shape derivative approach to domain
/// simplification", with the settings in `task.options.paper`. Throws UsageError if one of them is
/// out of range, or the face has holes.
std::unique_ptr<Method> make_paper_method(const Task& task);

}  // namespace defeature::adapt
