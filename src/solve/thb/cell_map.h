#pragma once

#include "spline/bicubic.h"

namespace defeature::solve::thb {

using spline::Bicubic;

/// The geometry on one cell, over its own parameters [0, 1]^2. It is held in powers of these, so
/// that derivatives keep their relative precision however small the cell is.
class CellMap {
 public:
  struct Jet {
    Vec2 point;
    Vec2 du;
    Vec2 dv;

    double determinant() const { return cross(du, dv); }
    /// The step in the parameters that moves the point by `step`.
    Vec2 pull_back(Vec2 step) const {
      return Vec2{cross(step, dv), cross(du, step)} / determinant();
    }
    /// The gradient of a field with these derivatives by the parameters.
    Vec2 gradient(Vec2 slope) const {
      return (slope.y * left_of(du) - slope.x * left_of(dv)) / determinant();
    }
  };

  struct Nearest {
    Vec2 local;
    double distance = 0;
  };

  CellMap() = default;
  explicit CellMap(const spline::BezierNet& net);

  /// Entry 4 b + a multiplies u^a v^b.
  const Bicubic<Vec2>& powers() const { return powers_; }
  Jet operator()(Vec2 local) const;
  /// The map of the parameters `start + (size.x u, size.y v)`.
  CellMap part(Vec2 start, Vec2 size) const;
  /// Quarter 0 to 3, with u fastest.
  CellMap quarter(int which) const;
  /// Control points, whose convex hull holds the cell.
  spline::BezierNet net() const;
  /// The longer diagonal.
  double diameter() const;
  /// The point of the cell that is nearest to `point`.
  Nearest nearest(Vec2 point) const;

 private:
  Bicubic<Vec2> powers_;
};

/// A bicubic in Bezier form on quarter 0 to 3 of its cell.
Bicubic<double> quarter_of(const Bicubic<double>& bezier, int which);

inline CellMap::Jet CellMap::operator()(Vec2 local) const {
  const double u = local.x;
  Jet jet;
#pragma GCC unroll 4
  for (int row = 3; row >= 0; --row) {
    const Vec2* c = &powers_[std::size_t{4} * row];
    jet.dv = local.y * jet.dv + jet.point;
    jet.point = local.y * jet.point + (c[0] + u * (c[1] + u * (c[2] + u * c[3])));
    jet.du = local.y * jet.du + (c[1] + u * (2 * c[2] + 3 * u * c[3]));
  }
  return jet;
}

}  // namespace defeature::solve::thb
