#pragma once

#include <optional>

#include "cad/step/excerpt.h"

namespace defeature::cad::step {

/// In millimetres.
struct Measures {
  std::optional<double> unit;
  double uncertainty = 0;
};

/// Those of the first representation that holds geometry. Throws CadError if its length unit is no
/// positive length.
Measures find_measures(const File& file, const Excerpt& excerpt);

}  // namespace defeature::cad::step
