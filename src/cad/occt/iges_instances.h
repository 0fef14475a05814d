#pragma once

#include <optional>

#include <IGESData_IGESEntity.hxx>
#include <gp_Trsf.hxx>

#include "cad/occt/model.h"

// Open CASCADE drops, without a word, a subfigure or group that is scaled or mirrored, and any
// member that it cannot translate. So their members are translated and placed one by one.
namespace defeature::cad::iges {

/// Whether an entity is a group, or the definition or an instance of a subfigure.
bool has_members(const IGESData_IGESEntity& entity);

/// What such an entity does to its members, in millimetres. Nothing if it distorts them.
std::optional<gp_Trsf> placement_of(const Handle(IGESData_IGESEntity) & entity, double file_unit);

/// A shape of the model in another place. Where that takes a copy, the copy gets its names and
/// damage too.
TopoDS_Shape placed(const TopoDS_Shape& shape, const gp_Trsf& placement, Model& model);

}  // namespace defeature::cad::iges
