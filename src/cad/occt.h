#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>

#include "cad/source.h"
#include "outline/tiling.h"

namespace defeature::cad {

/// All that needs Open CASCADE, which the folder `occt` supplies. None of these lets one of its
/// exceptions pass.
struct Occt {
  /// Of STEP or IGES: all of a Part but its format and source. Throws as `read_source`.
  Part (*read)(const Source& source);

  // These two take a part that has a source, and is no drawing.
  Extrusion (*find_extrusion)(const Part& part, const PartFace& face);
  std::optional<std::size_t> (*find_profile)(const Part& part);

  /// The half section of a solid of revolution. It lies toward the first of the model's axes that
  /// is most nearly square to its own. Throws CadError for any other part, and LimitError.
  PartFace (*find_half_section)(const Part& part);

  // These throw CadError, and UsageError if `path` cannot be written.
  void (*write_extrusion)(const Face& face, double depth, const std::filesystem::path& path);
  void (*write_revolution)(const Face& face, const std::filesystem::path& path);

  /// Writes the tiles as one shell of B-spline faces, in the plane and unit of `original`. Edges on
  /// the boundary take the names of their conditions.
  void (*write_tiling)(const outline::Tiling& tiling, const Face& original,
                       std::span<const std::string> condition_names,
                       const std::filesystem::path& path);
};

/// The library defines this in `occt/functions.cpp`. The command has a definition of its own, so
/// that it loads Open CASCADE only when it is needed.
const Occt& occt();

}  // namespace defeature::cad
