#pragma once

#include <vector>

#include <TopoDS_Face.hxx>

#include "cad/model.h"

namespace defeature::cad {

/// Each placed instance of each face, in the order of their numbers. Throws LimitError.
std::vector<TopoDS_Face> list_faces(const Model& model, const CadLimits& limits);

/// All of a Part but its format and source. Throws CadError if it would have no faces, and
/// LimitError.
Part make_part(const Model& model, const CadLimits& limits);

}  // namespace defeature::cad
