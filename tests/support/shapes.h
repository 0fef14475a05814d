#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "defeature/face.h"

namespace defeature::test {

/// Lines through the corners, in the order given.
Loop polygon(const std::vector<Vec2>& corners);
/// Anticlockwise from `low`: the south, east, north and west edges.
Loop rectangle(Vec2 low, Vec2 high);
/// One anticlockwise edge.
Loop circle(Vec2 centre, double radius);
/// The loop run backwards, which turns an outer loop into a hole.
Loop reversed(const Loop& loop);
/// The face scaled and turned about the origin of its plane, then shifted.
Face transformed(const Face& face, double scale, double turn, Vec2 shift);

/// A file of the reference material beside the project, if that is present.
std::optional<std::filesystem::path> shared_file(const std::filesystem::path& relative);

}  // namespace defeature::test
