#include "cad/occt/iges_instances.h"

#include <BRepBuilderAPI_Transform.hxx>
#include <IGESBasic_Group.hxx>
#include <IGESBasic_SingularSubfigure.hxx>
#include <IGESBasic_SubfigureDef.hxx>
#include <IGESData_ToolLocation.hxx>
#include <TopExp_Explorer.hxx>
#include <gp_GTrsf.hxx>

namespace defeature::cad::iges {
namespace {

/// Files round their matrices. This is what Open CASCADE allows for that.
constexpr double matrix_rounding = 1e-4;

}  // namespace

bool has_members(const IGESData_IGESEntity& entity) {
  return entity.IsKind(STANDARD_TYPE(IGESBasic_Group)) ||
         entity.IsKind(STANDARD_TYPE(IGESBasic_SubfigureDef)) ||
         entity.IsKind(STANDARD_TYPE(IGESBasic_SingularSubfigure));
}

std::optional<gp_Trsf> placement_of(const Handle(IGESData_IGESEntity) & entity, double file_unit) {
  gp_Trsf placement;
  if (entity->HasTransf() &&
      !IGESData_ToolLocation::ConvertLocation(matrix_rounding, entity->CompoundLocation(),
                                              placement, file_unit)) {
    return std::nullopt;
  }
  if (const auto instance = Handle(IGESBasic_SingularSubfigure)::DownCast(entity)) {
    gp_Trsf own;
    const double scale = instance->HasScaleFactor() ? instance->ScaleFactor() : 1;
    if (!(std::abs(scale) > gp::Resolution())) return std::nullopt;
    if (scale != 1) own.SetScale({}, scale);
    own.SetTranslationPart(file_unit * instance->Translation());
    placement.Multiply(own);
  }
  return placement;
}

TopoDS_Shape placed(const TopoDS_Shape& shape, const gp_Trsf& placement, Model& model) {
  const BRepBuilderAPI_Transform transform(shape, placement);
  for (const TopAbs_ShapeEnum type : {TopAbs_FACE, TopAbs_EDGE}) {
    for (TopExp_Explorer part(shape, type); part.More(); part.Next()) {
      const auto copy = transform.ModifiedShape(part.Current()).TShape();
      if (std::string name = note_on(model.names, part.Current().TShape()); !name.empty())
        model.names[copy] = std::move(name);
      if (const Damage* damage = damage_of(model, part.Current()))
        model.damage.emplace(copy, *damage);
    }
  }
  return transform.ModifiedShape(shape);
}

}  // namespace defeature::cad::iges
