#pragma once

#include <string>
#include <string_view>
#include <unordered_map>

#include "cad/step/file.h"

// What the entities of a file say that a transfer loses.
namespace defeature::cad::step {

/// That of a face or an edge. Empty where an exporter wrote only a placeholder.
std::string name_of(const File& file, Index entity);

/// Whether an AXIS2_PLACEMENT_3D is the model's own frame, but for rounding.
bool is_origin(const File& file, Index frame);

/// A warning if a part is placed from one frame to another and neither is the origin, or else an
/// empty text. Open CASCADE makes the two moves in the wrong order.
std::string doubt_of_placements(const File& file);

/// The widest gap between consecutive edges of a face, which Open CASCADE closes without a trace
/// if it is within the file's tolerance. In the file's unit.
double widest_vertex_gap(const File& file, Index face);

/// A generous estimate of a damaged face's area from the points that are left of it, in the file's
/// unit. It is 0 where too few are left.
double greatest_area(const File& file, Index face);

/// The curves, and sets of them, that the file hides or draws dashed, each with that reason.
std::unordered_map<Index, std::string_view> find_roles(const File& file);

/// The shapes that are legal, but not read.
struct Unread {
  std::string why_empty;  ///< if there is nothing else; empty where there are none
  std::string warning;    ///< if there is
};

Unread find_unread(const File& file);

}  // namespace defeature::cad::step
