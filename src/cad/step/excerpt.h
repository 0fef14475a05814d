#pragma once

#include <cstddef>
#include <string>
#include <unordered_map>
#include <vector>

#include "cad/step/syntax.h"

namespace defeature::cad::step {

/// The entities that make a file's shapes. None of them leads to a missing entity or back to
/// itself, on which Open CASCADE would crash. Colours, annotations and curves in a surface's
/// parameters, which are most of many files, are left out.
struct Excerpt {
  std::vector<Index> entities;  ///< in the file's order
  /// For each value that is a reference, the entity to use; `absent` leaves the reference out.
  std::vector<Index> targets;
  /// Faces that had to lose their boundary, and maybe their surface, with the cause.
  std::unordered_map<Index, std::string> damaged_faces;
};

struct ExcerptOptions {
  bool bound_curved_faces = false;
  std::size_t max_instances = 0;
};

bool is_product(std::string_view type);
bool is_face(const File& file, Index entity);

/// Throws CadError for damage that is not confined to faces, and LimitError for an assembly with
/// too many instances.
Excerpt make_excerpt(const File& file, const ExcerptOptions& options);

}  // namespace defeature::cad::step
