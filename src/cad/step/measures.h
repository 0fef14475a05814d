#pragma once

#include <string>
#include <vector>

#include "cad/step/file.h"
#include "cad/units.h"

namespace defeature::cad::step {

/// Those of the first representation that holds geometry, in millimetres.
struct Measures {
  double unit = 1;
  double uncertainty = 0;
  std::vector<std::string> warnings;
  bool is_uniform = true;  ///< whether all representations have that unit
};

/// Works out the units of each shape, through any chain of definitions, and restates them as one
/// factor each. Open CASCADE sees only those, so the unit that is reported is the one that it
/// applies. A context whose length unit cannot be worked out gets a fault.
/// `imposed` takes the place of the file's unit unless it is null; other units keep their ratios.
Measures settle_measures(File& file, const Unit* imposed);

}  // namespace defeature::cad::step
