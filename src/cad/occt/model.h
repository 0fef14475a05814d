#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include <NCollection_DataMap.hxx>
#include <TopTools_ShapeMapHasher.hxx>
#include <TopoDS_Shape.hxx>

#include "cad/source.h"

namespace defeature::cad {

/// Whether faces that are sure to be curved get their boundaries. They keep their place either way.
enum class CurvedFaces { bare, bounded };

/// Texts keyed by a shape's TShape, which all its placed instances share.
using Notes = std::map<Handle(Standard_Transient), std::string>;

/// Why the curves of some shapes are no geometry: "hidden", for instance. A shape is known with the
/// placement that it has in its parent, so that one instance may have a role and another none.
// NOLINTNEXTLINE(bugprone-exception-escape): Open CASCADE's maps move by copying.
class Roles {
 public:
  void set(const TopoDS_Shape& shape, std::string_view role);

  /// Empty for geometry.
  std::string of(const TopoDS_Shape& shape) const;

 private:
  NCollection_DataMap<TopoDS_Shape, std::string, TopTools_ShapeMapHasher> roles_;
};

/// Why a face cannot be used.
struct Damage {
  std::string cause;
  double greatest_area = 0;  ///< in square millimetres, from what is left of it; 0 if unknown
};

/// What Open CASCADE made of a file, unhealed and in millimetres.
// NOLINTNEXTLINE(bugprone-exception-escape): as for Roles.
struct Model {
  TopoDS_Shape shape;  ///< a compound
  double file_unit = 1;
  double tolerance = 0;  ///< what the file states
  Notes names;           ///< of faces and edges
  Roles roles;
  std::map<Handle(Standard_Transient), Damage>
      damage;  ///< of faces that lost some of their boundary
  /// For faces whose edges do not share vertices, how far apart those were at most.
  std::map<Handle(Standard_Transient), double> vertex_gaps;
  std::vector<std::string> warnings;
  std::string why_empty = "it holds no geometry";
};

/// These throw CadError and LimitError, and let Standard_Failure pass.
Model read_step(const Source& source, CurvedFaces curved);
Model read_iges(const Source& source);

Model read_model(const Source& source, CurvedFaces curved);

/// Adds an unusable face in the place of what could not be translated, so that no other face is
/// taken for the largest unawares.
void add_lost_face(Model& model, Damage damage);

/// Null for a sound face.
const Damage* damage_of(const Model& model, const TopoDS_Shape& face);

/// Of those that have edges.
std::size_t count_wires(const TopoDS_Shape& face);

/// The note for `key`, or an empty text.
std::string note_on(const Notes& notes, const Handle(Standard_Transient) & key);

}  // namespace defeature::cad
