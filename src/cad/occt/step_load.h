#pragma once

#include <StepData_StepModel.hxx>

#include "cad/step/excerpt.h"

namespace defeature::cad::step {

/// Needs a TranslatorLock.
void spell_out_short_names(File& file);

/// Has Open CASCADE make its entities from an excerpt, under a TranslatorLock. Handing it parsed
/// records spares its own parser, which takes most of the time of a read and is quadratic in the
/// length of a list. A damaged face without a surface is given a plane, so that it keeps its place.
Handle(StepData_StepModel) load(const File& file, const Excerpt& excerpt);

/// The entity of the file that one of the model was made from, or `absent`.
Index origin(const File& file, const StepData_StepModel& model,
             const Handle(Standard_Transient) & entity);

}  // namespace defeature::cad::step
