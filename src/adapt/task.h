#pragma once

#include "adapt/method.h"

namespace defeature::adapt {

/// Throws UsageError unless the loops are closed and run the way that Face says.
void check_face(const Face& face);

/// Resolves the options against the face. Throws UsageError for a value out of range, or an edge
/// to keep that the face does not have. `unit` is the problem's, in millimetres.
Task make_task(const Face& face, const problem::Physics& physics, const SimplifyOptions& options,
               double unit);

/// The original itself.
Draft unchanged_draft(const Task& task);

}  // namespace defeature::adapt
