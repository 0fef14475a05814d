#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "mapping/layout/workspace.h"

namespace defeature::mapping::layout {

/// Quadrilaterals that follow each other across opposite sides, from outline to outline or in a
/// ring. Those sides are its rungs.
struct Strip {
  struct Rung {
    std::array<std::size_t, 2> ends{};  ///< forward, if it is on the outline
    bool on_outline = false;
  };

  std::vector<std::size_t> quads;
  std::vector<std::size_t> sides;  ///< for each quadrilateral, one of its two rungs
  std::vector<Rung> rungs;
};

/// The strip that has this side of a quadrilateral as a rung.
Strip strip_through(const Workspace& workspace, std::size_t quad, std::size_t side);

/// Begins a trial in which the strip is removed, by shrinking each rung to a vertex. This is the
/// change that no small cavity can make. Returns those vertices; none, and nothing has changed, if
/// the outline or a pinned vertex would have to move.
std::vector<std::size_t> collapse(Workspace& workspace, const Strip& strip);

}  // namespace defeature::mapping::layout
