#include "cad/occt/model.h"

#include <BRep_Builder.hxx>
#include <Geom_Plane.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS_Face.hxx>

namespace defeature::cad {

void Roles::set(const TopoDS_Shape& shape, std::string_view role) {
  roles_.Bind(shape, std::string(role));
}

std::string Roles::of(const TopoDS_Shape& shape) const {
  const std::string* role = roles_.Seek(shape);
  return role == nullptr ? std::string() : *role;
}

Model read_model(const Source& source, CurvedFaces curved) {
  return source.format == CadFormat::step ? read_step(source, curved) : read_iges(source);
}

void add_lost_face(Model& model, Damage damage) {
  TopoDS_Face face;
  BRep_Builder().MakeFace(face, new Geom_Plane(gp_Ax3()), 0);
  BRep_Builder().Add(model.shape, face);
  model.damage[face.TShape()] = std::move(damage);
}

const Damage* damage_of(const Model& model, const TopoDS_Shape& face) {
  const auto found = model.damage.find(face.TShape());
  return found == model.damage.end() ? nullptr : &found->second;
}

std::size_t count_wires(const TopoDS_Shape& face) {
  std::size_t count = 0;
  for (TopExp_Explorer wire(face, TopAbs_WIRE); wire.More(); wire.Next()) {
    count += TopExp_Explorer(wire.Current(), TopAbs_EDGE).More() ? 1 : 0;
  }
  return count;
}

std::string note_on(const Notes& notes, const Handle(Standard_Transient) & key) {
  const auto found = notes.find(key);
  return found == notes.end() ? std::string() : found->second;
}

}  // namespace defeature::cad
