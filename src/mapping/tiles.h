#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "spline/thb_patch.h"

namespace defeature::mapping {

/// A rectangle of a THB patch as a tensor-product bicubic, exactly and with the same parameters.
/// Arrays of two hold u, then v.
struct Tile {
  std::array<spline::IndexRange, 2> spans;   ///< its extent, in spans of the level asked for
  std::array<std::vector<double>, 2> knots;  ///< clamped
  std::vector<Vec2> poles;                   ///< with u running fastest
};

/// Tiles that cover the patch. It is one where the grid of all its cells' lines is small, and
/// otherwise is cut between cells until no grid has many more cells than the hierarchy has there.
/// `level` is at least the depth of the patch's mesh.
std::vector<Tile> make_tiles(const spline::ThbPatch& patch, int level);

}  // namespace defeature::mapping
