#pragma once

#include <vector>

#include <TopoDS_Face.hxx>

#include "cad/occt/model.h"

namespace defeature::cad {

/// Consecutive positions among the faces of a model.
struct Body {
  std::size_t first = 0;
  std::size_t end = 0;
};

/// A file read again, with the boundaries of its curved faces too.
// NOLINTNEXTLINE(bugprone-exception-escape): as for Model.
struct SolidModel {
  Model model;
  std::vector<TopoDS_Face> faces;  ///< each placed instance, in the order of their numbers
  /// For each face, the solid or shell that holds it. Unsewn faces all count as one body.
  std::vector<Body> bodies;
};

/// Throws as `read_model`.
SolidModel read_solids(const Source& source);

/// Points along each edge of a face.
std::vector<std::vector<Vec3>> trace(const TopoDS_Face& face);

/// How far the faces of a solid of this size may be from an extrusion's or a turned part's.
double solid_tolerance(const Model& model, double size);

/// All of a Part but its format and source. Throws CadError if it would have no faces, unless the
/// source accepts curved ones, and LimitError.
Part make_part(const Model& model, const Source& source);

}  // namespace defeature::cad
