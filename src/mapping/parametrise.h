#pragma once

#include <future>

#include "mapping/multipatch.h"
#include "outline/domain.h"

namespace defeature::mapping {

/// A conforming THB geometry for any region whose loops neither cross nor touch.
///
/// A region with four clear corners and otherwise gentle sides is one patch. In any other, each
/// re-entrant corner is a vertex of the layout. Every change of condition is, so that a side has
/// one condition. The boundary is within 1e-6 of the region's size of the outline, the areas agree
/// to 1e-5, and det > 0 is proved on every cell. Throws NumericalError if no such geometry is
/// found.
MultiPatch parametrise(const outline::Domain& domain);

/// The same for one solve, with a quicker search, and with areas that agree only as far as its
/// relative `accuracy` needs. `watched` marks conditions on whose edges a stress is read. Those are
/// fitted more closely. With `side_work`, a second thread maps some of the patches.
MultiPatch parametrise_for_solve(const outline::Domain& domain, double accuracy,
                                 const std::vector<bool>& watched, std::launch side_work);

}  // namespace defeature::mapping
