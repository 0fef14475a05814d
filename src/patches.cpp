#include "defeature/patches.h"

#include "cad/occt.h"
#include "defeature/error.h"
#include "io/file.h"
#include "mapping/parametrise.h"
#include "mapping/tiling.h"
#include "report/gismo_xml.h"
#include "solve/analysis.h"

namespace defeature {
namespace {

mapping::MultiPatch patches_of(const Analysis& analysis) {
  if (!analysis.patches) {
    throw UsageError("the result has no patches: set SimplifyOptions::patches to build them");
  }
  return analysis.patches->is_rough ? mapping::parametrise(analysis.domain) : *analysis.patches;
}

}  // namespace

void write_patches(const Analysis& analysis, const std::filesystem::path& path) {
  cad::occt().write_tiling(mapping::make_tiling(patches_of(analysis)), analysis.original(),
                           analysis.condition_names(), path);
}

void write_thb(const Analysis& analysis, const std::filesystem::path& path) {
  io::write_atomically(path, report::gismo_xml(patches_of(analysis), analysis.condition_names()));
}

}  // namespace defeature
