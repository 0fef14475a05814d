#pragma once

#include <string>
#include <string_view>

#include <IGESData_IGESModel.hxx>

#include "cad/occt/model.h"

namespace defeature::cad::iges {

/// From a name property, or else from the label in the directory. In UTF-8.
std::string name_of(const IGESData_IGESEntity& entity);

/// Why the curves of an entity are no geometry, by its status and line font; empty if they are.
std::string_view role_of(const IGESData_IGESEntity& entity);

/// Open CASCADE never returns from a conic whose axes it computes as NaN, and crashes on a spline
/// whose knots span nothing. The entity must have loaded without failure.
bool is_degenerate(const Handle(IGESData_IGESEntity) & entity);

/// Open CASCADE crashes on a loop of a solid if it cannot translate the curve of its first edge.
bool starts_with_invalid_edge(const Handle(IGESData_IGESModel) & entities,
                              const Handle(IGESData_IGESEntity) & entity);

/// Open CASCADE takes the distance of an offset curve to be in millimetres, and the parameter of a
/// line to be its length. This puts both in those terms.
void adapt_offset_curve(const Handle(IGESData_IGESEntity) & entity, double file_unit);

/// Gives the model's edges the names of their curves. A transfer keeps no record of which curve an
/// edge came from, so the named ones are translated again and matched by their place.
void name_edges(const Handle(IGESData_IGESModel) & entities, Model& model);

}  // namespace defeature::cad::iges
