#pragma once

#include "mapping/harmonic/interior.h"

namespace defeature::mapping::harmonic {

/// Moves the free points until the Jacobian is positive at `samples` x `samples` points of every
/// cell, its edges included, and then away from zero. The method is that of Garanzha et al.,
/// "Foldover-free maps in 50 lines of code" (2021). False if `max_steps` Newton steps did not
/// make all samples positive.
bool untangle(Interior& interior, int samples, int max_steps);

}  // namespace defeature::mapping::harmonic
