#pragma once

#include <optional>

#include "cad/source.h"
#include "cad/step/file.h"

namespace defeature::cad::step {

/// The part that Open CASCADE would lead to, if the file is plain: solids or shells, placed in the
/// usual way, whose planar faces lie on planes and need no repair. Any other file gets nothing here
/// and no error, so that every warning and refusal has one source.
std::optional<Part> read_plain_part(File file, const Source& source);

}  // namespace defeature::cad::step
