#pragma once

#include "mapping/layout/layout.h"

namespace defeature::mapping::layout {

/// Lowers the cost of a valid layout by local search: it refills small cavities optimally, removes
/// strips and moves vertices. Every step keeps the layout valid and its pinned vertices in place.
Layout improve(const Layout& layout);

}  // namespace defeature::mapping::layout
