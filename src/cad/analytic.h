#pragma once

#include "defeature/face.h"

namespace defeature::cad {

/// The form in which a CAD file holds an edge.
struct Analytic {
  /// With u along `axis` and v square to it, a conic is one of these, its parameter t rising along
  /// the edge: (a cos t, b sin t), (a t^2, 2 a t) or (a cosh t, b sinh t).
  enum class Form { line, circle, ellipse, parabola, hyperbola, spline };

  Form form = Form::spline;
  Vec2 centre;            ///< a parabola's vertex
  Vec2 axis{1, 0};        ///< a unit vector; a circle's points at the edge's start
  bool mirrored = false;  ///< whether v lies to the right of u
  double a = 0;
  double b = 0;
  double miss = 0;  ///< how far the edge's ends are from the curve

  Vec2 second_axis() const { return (mirrored ? -1 : 1) * left_of(axis); }
  Vec2 local(Vec2 p) const { return {dot(p - centre, axis), dot(p - centre, second_axis())}; }
};

/// The line or conic that an edge's kind and curve stand for, allowing for ends that were moved a
/// little. The form is `spline` if the curve is not what its kind says, or if the conic is so large
/// or thin that its numbers would lose the curve.
Analytic to_analytic(const Edge& edge);

}  // namespace defeature::cad
