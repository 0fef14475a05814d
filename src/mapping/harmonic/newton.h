#pragma once

#include "mapping/harmonic/interior.h"

namespace defeature::mapping::harmonic {

/// Sets the free points so that x and y are harmonic in the square: the start for `solve_newton`.
void solve_laplace(Interior& interior);

/// Moves the free points toward the inverse of a harmonic map, by the Newton scheme with line
/// search of Hinz, Chanon, Arrigoni and Buffa, section 2.3. False if it stalled, or did not
/// converge in `max_steps`; the points are then those with the least residual.
bool solve_newton(Interior& interior, int max_steps);

}  // namespace defeature::mapping::harmonic
