#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "defeature/vec.h"

namespace defeature::outline {

/// The chord of a ring from point `index` to the next.
struct ChordId {
  std::size_t ring = 0;
  std::size_t index = 0;
};

struct Crossing {
  ChordId first;
  ChordId second;
};

/// Each pair of chords, other than neighbours, that cross or come within `clearance`.
std::vector<Crossing> find_crossings(std::span<const std::vector<Vec2>> rings,
                                     double clearance = 0);

}  // namespace defeature::outline
