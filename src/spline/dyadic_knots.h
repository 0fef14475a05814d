#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace defeature::spline {

/// A linear map between the four coefficients of two cubics: out[r] = sum of m[r][c] in[c].
using Matrix4 = std::array<std::array<double, 4>, 4>;

/// The indices from `first` up to, but not including, `last`.
struct IndexRange {
  std::int64_t first = 0;
  std::int64_t last = 0;

  std::int64_t size() const { return last - first; }
};

/// Clamped cubic knots on [0, 1], and the levels that come of bisecting every span again and again.
/// Only level 0 is stored. Spans are the non-empty ones, so span i has the halves 2i and 2i + 1.
class DyadicKnots {
 public:
  /// The whole vector, from 0, 0, 0, 0 to 1, 1, 1, 1; an inner knot may stand up to three times.
  /// Throws UsageError otherwise.
  explicit DyadicKnots(std::vector<double> knots);
  static DyadicKnots uniform(int spans);

  const std::vector<double>& knots() const { return knots_; }
  /// The knots of the parameter 1 - t.
  DyadicKnots reversed() const;
  /// True if the knots are the same but for rounding.
  bool matches(const DyadicKnots& other) const;

  std::int64_t span_count(int level) const;
  std::int64_t function_count(int level) const;
  /// Where a span starts; 1 for `span_count(level)`.
  double position(int level, std::int64_t span) const;
  double width(int level, std::int64_t span) const;
  /// How often the knot at `position(level, span)` stands.
  int multiplicity(int level, std::int64_t span) const;
  /// True if `t` is, but for rounding, an end or a triple knot, where a spline may have a corner.
  bool is_corner(double t) const;
  /// The span that holds `t`, which is clamped to [0, 1]. A knot belongs to the span after it.
  std::int64_t span_at(int level, double t) const;

  /// The first of the four B-splines that are not zero on a span.
  std::int64_t first_function(int level, std::int64_t span) const;
  /// The spans on which a B-spline is not zero.
  IndexRange support(int level, std::int64_t function) const;
  /// The coefficient of a B-spline in the identity t.
  double greville(int level, std::int64_t function) const;

  /// From the coefficients of a span's B-splines to its Bezier coefficients.
  Matrix4 extraction(int level, std::int64_t span) const;
  /// The two-scale relation: from the coefficients on a span's parent to those on the span.
  Matrix4 subdivision(int level, std::int64_t span) const;

 private:
  /// The six knots that shape a span's B-splines, in a parameter for which the span is [0, 1].
  std::array<double, 6> local_knots(int level, std::int64_t span) const;
  /// The span that starts at the knot of this index, or would but for a repeated knot.
  std::int64_t span_of_knot(int level, std::int64_t knot) const;

  std::vector<double> knots_;
  std::vector<double> breaks_;
  std::vector<std::int64_t> repeats_;  ///< for each span: the surplus inner knots up to its start
};

}  // namespace defeature::spline
