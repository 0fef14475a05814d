#pragma once

#include <vector>

#include "defeature/vec.h"

namespace defeature {

/// A planar B-spline or NURBS curve with clamped ends, parametrised on [0, 1].
class Curve {
 public:
  static constexpr int max_degree = 25;

  /// A point with its first two derivatives.
  struct Jet {
    Vec2 point;
    Vec2 first;
    Vec2 second;
  };

  /// `knots` has `poles.size() + degree + 1` entries and is rescaled to [0, 1]. `weights` is empty
  /// for a polynomial curve. Throws UsageError if these do not describe a clamped curve.
  Curve(int degree, std::vector<double> knots, std::vector<Vec2> poles,
        std::vector<double> weights = {});

  static Curve line(Vec2 from, Vec2 to);
  /// Starts at `from` and turns about `centre` by `sweep` radians, anticlockwise if positive.
  static Curve arc(Vec2 centre, Vec2 from, double sweep);

  int degree() const { return degree_; }
  const std::vector<double>& knots() const { return knots_; }
  const std::vector<Vec2>& poles() const { return poles_; }
  const std::vector<double>& weights() const { return weights_; }
  Vec2 start() const { return poles_.front(); }
  Vec2 end() const { return poles_.back(); }

  Vec2 point(double t) const;
  /// At a knot, the derivatives are those of the span that follows it.
  Jet jet(double t) const;
  /// The distinct knots, from 0 to 1.
  std::vector<double> breaks() const;

  /// The same points for parameters in [from, to], exactly; `from < to`.
  Curve segment(double from, double to) const;
  Curve reversed() const;
  /// With the first and last pole replaced, to close a gap.
  Curve with_ends(Vec2 start, Vec2 end) const;

 private:
  int degree_;
  std::vector<double> knots_;
  std::vector<Vec2> poles_;
  std::vector<double> weights_;
};

}  // namespace defeature
