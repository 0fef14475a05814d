// The part of the command that is linked to Open CASCADE. See ../occt_loader.cpp.

#include "cad/occt.h"

extern "C" const defeature::cad::Occt* defeature_occt() { return &defeature::cad::occt(); }
