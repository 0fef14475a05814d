#pragma once

#include <span>
#include <string>

#include "cad/iges/fields.h"

namespace defeature::cad::iges {

/// Throws CadError for what would crash Open CASCADE's parser: an entity without its parameters, a
/// count beyond them, or topology that points at the wrong thing. Lines have 72 columns.
void check_entities(std::span<const std::string> directory, std::span<const std::string> parameters,
                    Delimiters delimiters);

}  // namespace defeature::cad::iges
