// Open CASCADE takes longer to load than many a job to run, so the command is not linked to it.
// This definition of `occt` takes the place of the library's, and fetches that from a module.

#include <dlfcn.h>
#include <fmt/core.h>

#include "cad/occt.h"
#include "defeature/error.h"

namespace defeature::cad {
namespace {

const Occt& load() {
  void* module = dlopen(DEFEATURE_OCCT_MODULE, RTLD_LAZY);
  void* entry = module != nullptr ? dlsym(module, "defeature_occt") : nullptr;
  if (entry == nullptr) {
    throw Error(
        fmt::format("this needs Open CASCADE, which cannot be loaded: {}; install the command with "
                    "cmake --install, since it does not work as a file alone",
                    dlerror()));
  }
  return *reinterpret_cast<const Occt* (*)()>(entry)();
}

}  // namespace

const Occt& occt() {
  static const Occt& functions = load();
  return functions;
}

}  // namespace defeature::cad
