#pragma once

#include "cad/step/file.h"

namespace defeature::cad::step {

/// Says in the usual way what a file says in a rare one, so that the rest of the reader knows only
/// one: complex instances of a single type, faces that refer to other faces, Bezier
/// splines of several pieces, and edges that are given only in a plane's parameters. No shape
/// changes.
void restate(File& file);

/// Gives each shell a damaged face in the place of each that is missing or unusable as a whole, so
/// that the others are kept, with their numbers.
void stand_in_for_lost_faces(File& file);

}  // namespace defeature::cad::step
