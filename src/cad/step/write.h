#pragma once

#include <span>
#include <string>

#include "defeature/face.h"

namespace defeature::cad::step {

/// An AP214 file of one product, with an open shell for each face. Open CASCADE's writer would take
/// time quadratic in a loop's edges, and round the numbers.
std::string to_text(std::span<const Face> faces);

/// All that comes before the data section.
std::string header();

}  // namespace defeature::cad::step
