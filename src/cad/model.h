#pragma once

#include <map>
#include <string>
#include <vector>

#include <TopoDS_Shape.hxx>

#include "cad/source.h"

namespace defeature::cad {

/// Whether faces that are sure to be curved get their boundaries. They keep their place either way.
enum class CurvedFaces { bare, bounded };

/// Texts keyed by a shape's TShape, which all its placed instances share, or by an edge's curve.
using Notes = std::map<Handle(Standard_Transient), std::string>;

/// What Open CASCADE made of a file, unhealed and in millimetres.
struct Model {
  TopoDS_Shape shape;
  double file_unit = 1;
  double tolerance = 0;  ///< what the file states
  Notes names;           ///< of faces and edges
  Notes damage;          ///< of faces that lost some of their boundary
  std::vector<std::string> warnings;
  std::string why_empty = "it holds no geometry";
};

/// These throw CadError and LimitError, and let Standard_Failure pass.
Model read_step(const Source& source, CurvedFaces curved);
Model read_iges(const Source& source);

inline Model read_model(const Source& source, CurvedFaces curved) {
  return source.format == CadFormat::step ? read_step(source, curved) : read_iges(source);
}

/// The note for `key`, or an empty text.
inline std::string note_on(const Notes& notes, const Handle(Standard_Transient) & key) {
  const auto found = notes.find(key);
  return found == notes.end() ? std::string() : found->second;
}

}  // namespace defeature::cad
