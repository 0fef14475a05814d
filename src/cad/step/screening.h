#pragma once

#include <StepData_StepModel.hxx>

#include "cad/step/syntax.h"

namespace defeature::cad::step {

/// Notes as faults the entities whose parameters have the wrong number or type, which would be null
/// pointers in a transfer. Says whether there were any.
bool note_misfits(const StepData_StepModel& entities, File& file);

/// Notes as faults the curves and surfaces that Open CASCADE cannot build. One of them would cost
/// a transfer its whole shell. Says whether there were any.
bool note_invalid_geometry(const StepData_StepModel& entities, File& file);

/// Restates, without changing them, two kinds of curve that Open CASCADE gets wrong. It refuses a
/// spline with an inner knot of multiplicity degree + 1, so one of the two poles there is dropped
/// if they coincide. And it takes the distance of an offset curve to be in millimetres.
void adapt_curves(const StepData_StepModel& entities, double file_unit);

}  // namespace defeature::cad::step
