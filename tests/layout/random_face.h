#pragma once

#include "defeature/face.h"

namespace defeature::test {

/// A valid face of lines, arcs, parabolas and splines, with spikes, tiny edges and holes that may
/// come close to each other. The same seed gives the same face.
Face random_face(unsigned seed);

}  // namespace defeature::test
