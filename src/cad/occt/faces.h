#pragma once

#include <vector>

#include <TopoDS_Face.hxx>

#include "cad/occt/model.h"

namespace defeature::cad {

/// Each placed instance of each face, in the order of their numbers. Throws LimitError.
std::vector<TopoDS_Face> list_faces(const Model& model, const CadLimits& limits);

/// Consecutive positions among those faces.
struct Body {
  std::size_t first = 0;
  std::size_t end = 0;
};

/// For each face, the solid or shell that holds it. Unsewn faces all count as one body.
std::vector<Body> find_bodies(const Model& model, std::size_t face_count);

/// Points along each edge of a face.
std::vector<std::vector<Vec3>> trace(const TopoDS_Face& face);

/// How far the faces of a solid of this size may be from an extrusion's or a turned part's.
double solid_tolerance(const Model& model, double size);

/// All of a Part but its format and source. Throws CadError if it would have no faces, unless the
/// source accepts curved ones, and LimitError.
Part make_part(const Model& model, const Source& source);

}  // namespace defeature::cad
