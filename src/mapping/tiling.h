#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "mapping/multipatch.h"
#include "mapping/tiles.h"

namespace defeature::mapping {

/// A stretch of a tile's rim between two vertices, anticlockwise.
struct TileEdge {
  std::size_t from = 0;  ///< vertices of the tiling
  std::size_t to = 0;
  Vec2 start;  ///< the same two, as parameters of the patch
  Vec2 end;
  /// Set on the boundary. Any other edge is, backwards, an edge of one more tile.
  std::optional<outline::ConditionId> condition;
};

struct TiledFace {
  std::size_t patch = 0;
  Tile tile;
  std::vector<TileEdge> edges;
};

/// A geometry as tensor-product faces that share whole edges. A side of a face has several edges
/// where it meets several faces.
struct Tiling {
  std::size_t vertex_count = 0;  ///< above every vertex's number
  std::vector<TiledFace> faces;
};

Tiling make_tiling(const MultiPatch& geometry);

}  // namespace defeature::mapping
