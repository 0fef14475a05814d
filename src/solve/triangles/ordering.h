#pragma once

#include "solve/triangles/mesh.h"

namespace defeature::solve::triangles {

/// Renumbers triangles and points along a space-filling curve. On a large mesh, assembly and
/// factorisation otherwise spend most of their time waiting for memory.
void order_spatially(Mesh& mesh);

}  // namespace defeature::solve::triangles
