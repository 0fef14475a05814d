#pragma once

#include <span>
#include <string>

#include "mapping/multipatch.h"

namespace defeature::report {

/// The geometry as a G+Smo XML document, in the face's plane, with its interfaces and with the
/// boundary sides grouped under the names of their conditions. G+Smo names whole sides only, so a
/// side with several conditions is listed under the one that covers most of its parameter.
std::string gismo_xml(const mapping::MultiPatch& geometry,
                      std::span<const std::string> condition_names);

}  // namespace defeature::report
