#pragma once

#include "cli/arguments.h"
#include "cli/console.h"

namespace defeature::cli {

/// Each gives the text for standard output or the cause of a failure, or throws that cause.
Outcome run_inspect(const Arguments& arguments);
Outcome run_solve(const Arguments& arguments);
Outcome run_simplify(const Arguments& arguments);

/// These print their own results, and throw only if they cannot do their work at all.
Exit run_batch(const Arguments& arguments);
Exit run_merge(const Arguments& arguments);

}  // namespace defeature::cli
