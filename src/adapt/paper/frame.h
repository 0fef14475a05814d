#pragma once

#include <optional>
#include <vector>

#include "adapt/method.h"
#include "adapt/paper/patch_grid.h"
#include "spline/hierarchical_mesh.h"

namespace defeature::adapt::paper {

/// The most knot spans of the first mesh, each way.
constexpr int most_spans = 200;

/// The positions between two corners or pinned vertices. They start and end at level-0 knots.
struct Stretch {
  double from = 0;
  double to = 0;
  outline::ConditionId condition = 0;
  bool kept = false;  ///< the result has the original's edges here
};

/// The input of Algorithm 1, which no iteration changes.
struct Frame {
  Correspondence exact;
  /// It has triple knots along the lines of the patch grid, and at pinned vertices inside a side.
  spline::HierarchicalMesh first_mesh;
  std::vector<Stretch> stretches;
  std::optional<PatchGrid> grid;  ///< absent if its lines have no place on this face
  double size = 0;                ///< the diagonal of the face's bounding box
};

/// The spans are raised to a multiple of the grid, and so that each pinned vertex has a knot. Empty
/// if that needs more than `most_spans`. Throws UsageError for wrong corners.
std::optional<Frame> make_frame(const Task& task, const PaperOptions& options);

}  // namespace defeature::adapt::paper
