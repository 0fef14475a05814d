#pragma once

#include <vector>

#include "cad/step/plain_file.h"

namespace defeature::cad::step {

struct PlacedFace {
  Index face = absent;
  Plane frame;  ///< in the model, of the part that has it
};

/// Takes a point, or a plane, from the coordinates of a frame to those in which it is given.
Vec3 placed_in(const Plane& frame, Vec3 point);
Plane placed_in(const Plane& frame, const Plane& plane);

/// Each instance of each face, in Open CASCADE's order. Throws NotPlain, also beyond `most` of
/// them, and unless that accounts for all faces of the file.
std::vector<PlacedFace> find_faces(const File& file, const PlainFile& plain, std::size_t most);

}  // namespace defeature::cad::step
