#pragma once

#include <filesystem>

namespace defeature {

struct Analysis;

/// Writes the THB geometry exactly, as sewn untrimmed B-spline faces in STEP or IGES, where the
/// original lay and in its unit. A patch is one face, or several where it is refined only in part.
/// Throws UsageError if the analysis has no patches or `path` cannot be written.
void write_patches(const Analysis& analysis, const std::filesystem::path& path);

/// Writes the THB geometry as G+Smo XML, with its interfaces and named boundaries. Throws as
/// `write_patches` does.
void write_thb(const Analysis& analysis, const std::filesystem::path& path);

}  // namespace defeature
