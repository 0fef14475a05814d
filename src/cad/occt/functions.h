#pragma once

#include <type_traits>

#include "cad/occt.h"

// The members of `Occt`, which describes them.
namespace defeature::cad::with_occt {

std::remove_pointer_t<decltype(Occt::find_extrusion)> find_extrusion;
std::remove_pointer_t<decltype(Occt::find_profile)> find_profile;
std::remove_pointer_t<decltype(Occt::find_half_section)> find_half_section;
std::remove_pointer_t<decltype(Occt::write_extrusion)> write_extrusion;
std::remove_pointer_t<decltype(Occt::write_revolution)> write_revolution;
std::remove_pointer_t<decltype(Occt::write_tiling)> write_tiling;

}  // namespace defeature::cad::with_occt
