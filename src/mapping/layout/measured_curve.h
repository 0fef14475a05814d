#pragma once

#include <vector>

#include "defeature/curve.h"

namespace defeature::mapping::layout {

/// A curve without kinks that converts between its parameter and its arc length.
class MeasuredCurve {
 public:
  explicit MeasuredCurve(Curve curve);

  const Curve& curve() const { return curve_; }
  double length() const { return lengths_.back(); }
  /// True if all poles lie on the chord, but for rounding.
  bool straight() const { return straight_; }

  double length_at(double parameter) const;
  /// Lengths beyond the ends are clamped.
  double parameter_at(double length) const;
  Vec2 point_at(double length) const;

 private:
  double length_between(double from, double to) const;
  void tabulate(double from, double to, int depth);

  Curve curve_;
  bool straight_;
  std::vector<double> parameters_{0};
  std::vector<double> lengths_{0};  ///< at each of `parameters_`
};

}  // namespace defeature::mapping::layout
