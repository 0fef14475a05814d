#pragma once

#include <ctime>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>

#include "defeature/face.h"

namespace defeature::cad {

/// The time in a header, in UTC: SOURCE_DATE_EPOCH if that is set, and otherwise a fixed one.
std::tm header_time();

/// The shortest form that reads back exactly, with the point and the E that both formats need.
std::string real(double value);

/// How often a knot is repeated.
int multiplicity(const Curve& curve, double knot);

/// The tolerance to state for faces, in millimetres: more than their edges miss their vertices by.
double stated_tolerance(std::span<const Face> faces);

/// Writes atomically, and gzipped if the extension asks for that.
void save(const std::filesystem::path& path, std::string_view text);

}  // namespace defeature::cad
