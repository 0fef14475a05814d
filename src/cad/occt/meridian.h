#pragma once

#include <vector>

#include "defeature/face.h"

class TopoDS_Face;

// What one face of a solid says of its half section.
namespace defeature::cad {

/// A whole line in the model.
struct Axis {
  Vec3 point;
  Vec3 direction;  ///< a unit vector

  /// The distance from the axis as x, and that along it as y.
  Vec2 to_section(Vec3 p) const {
    return {norm(cross(p - point, direction)), dot(p - point, direction)};
  }
};

/// Points of its edges or, as for a whole ball, of its surface.
std::vector<Vec3> points_on(const TopoDS_Face& face);

/// The axis of a face's surface or, for want of one, those of its circular edges and parameter
/// lines. Lets Standard_Failure pass.
std::vector<Axis> likely_axes(const TopoDS_Face& face, double tolerance);

/// The curves that a face adds to the half section.
struct Meridian {
  std::vector<Edge> edges;  ///< in the coordinates of `Axis::to_section`
  double area = 0;          ///< of the face, which need not go all the way round
};

/// Throws CadError, with a text to follow "face 7", unless the face lies on a surface of revolution
/// about the axis.
Meridian find_meridian(const TopoDS_Face& face, const Axis& axis, double tolerance);

}  // namespace defeature::cad
