#pragma once

#include <string>

#include "defeature/report.h"

namespace defeature::report {

/// The simplified face over the original outline, as an SVG element of at most this size.
std::string overlay_svg(const SimplifyResult& result, Vec2 size);

/// A small overlay of the report's face that has lost most control points.
std::string thumbnail_svg(const Report& report);

}  // namespace defeature::report
