#pragma once

#include <StepData_StepModel.hxx>

#include "cad/step/file.h"

namespace defeature::cad::step {

/// Notes as faults the entities that Open CASCADE does not know or would misread, and those whose
/// parameters have the wrong number or type, which would be null pointers in a transfer. Says
/// whether there were any.
bool note_misfits(const StepData_StepModel& entities, File& file);

/// Notes as faults the curves and surfaces that Open CASCADE cannot build. One of them would cost
/// a transfer its whole shell. Says whether there were any.
bool note_invalid_geometry(const StepData_StepModel& entities, File& file);

/// Open CASCADE refuses a spline with an inner knot of multiplicity degree + 1, so one of the two
/// poles there is dropped if they coincide.
void join_spline_spans(const StepData_StepModel& entities);

}  // namespace defeature::cad::step
