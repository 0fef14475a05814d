#include "cad/occt/functions.h"

#include <fmt/core.h>

#include <system_error>

#include "cad/occt/faces.h"
#include "cad/occt/translator.h"
#include "defeature/error.h"

namespace defeature::cad {
namespace {

Part read(const Source& source) {
  try {
    return make_part(read_model(source, CurvedFaces::bare), source);
  } catch (const Standard_Failure& failure) {
    throw CadError(fmt::format("it cannot be read: {}", describe(failure)));
  } catch (const std::system_error& error) {
    throw Error(fmt::format("cannot pass the file to Open CASCADE: {}", error.code().message()));
  }
}

}  // namespace

const Occt& occt() {
  static constexpr Occt functions{read,
                                  with_occt::find_extrusion,
                                  with_occt::find_profile,
                                  with_occt::find_half_section,
                                  with_occt::write_extrusion,
                                  with_occt::write_revolution,
                                  with_occt::write_tiling};
  return functions;
}

}  // namespace defeature::cad
