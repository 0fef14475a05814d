#include "spline/dyadic_knots.h"

#include <algorithm>
#include <cmath>

#include "defeature/error.h"

namespace defeature::spline {
namespace {

std::size_t root_of(int level, std::int64_t span) {
  return static_cast<std::size_t>(span >> level);
}

double scale_of(int level) { return 1 / static_cast<double>(std::int64_t{1} << level); }

std::array<double, 4> mix(const std::array<double, 4>& a, const std::array<double, 4>& b,
                          double share) {
  std::array<double, 4> result{};
  for (std::size_t c = 0; c < 4; ++c) result[c] = (1 - share) * a[c] + share * b[c];
  return result;
}

/// Boehm's knot insertion, seen from one span: its six knots, and its four coefficients in terms
/// of the original ones. Every step is a convex combination, so zeros are exact.
struct Window {
  std::array<double, 6> t;
  Matrix4 rows{{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}};

  /// Inserts a knot that becomes one of the three after the span.
  void insert_after(double x) {
    for (std::size_t r = 3; r > 0 && x < t[r + 2]; --r) {
      rows[r] = mix(rows[r - 1], rows[r], (x - t[r - 1]) / (t[r + 2] - t[r - 1]));
    }
    t[5] = std::min(t[5], x);
    std::sort(t.begin() + 3, t.end());
  }
  void mirror() {
    std::ranges::reverse(t);
    for (double& knot : t) knot = -knot;
    std::ranges::reverse(rows);
  }
};

}  // namespace

DyadicKnots::DyadicKnots(std::vector<double> knots) : knots_(std::move(knots)) {
  const std::size_t n = knots_.size();
  bool valid = n >= 8 && knots_[0] == 0 && knots_[3] == 0 && knots_[n - 4] == 1 &&
               knots_[n - 1] == 1 && std::ranges::is_sorted(knots_);
  for (std::size_t k = 1; valid && k + 4 < n; ++k) valid = knots_[k] < knots_[k + 3];
  if (!valid) {
    throw UsageError("cubic knots must ascend from four zeros to four ones, at most triple inside");
  }
  for (std::size_t k = 3; k + 4 < n; ++k) {
    if (knots_[k] == knots_[k + 1]) continue;
    repeats_.push_back(static_cast<std::int64_t>(k - 3 - breaks_.size()));
    breaks_.push_back(knots_[k]);
  }
  breaks_.push_back(1);
}

DyadicKnots DyadicKnots::uniform(int spans) {
  std::vector<double> knots(4, 0.0);
  for (int k = 1; k < spans; ++k) knots.push_back(static_cast<double>(k) / spans);
  knots.insert(knots.end(), 4, 1.0);
  return DyadicKnots(std::move(knots));
}

DyadicKnots DyadicKnots::reversed() const {
  std::vector<double> knots(knots_.rbegin(), knots_.rend());
  for (double& knot : knots) knot = 1 - knot;
  return DyadicKnots(std::move(knots));
}

bool DyadicKnots::matches(const DyadicKnots& other) const {
  return repeats_ == other.repeats_ &&
         std::ranges::equal(knots_, other.knots_,
                            [](double a, double b) { return std::abs(a - b) < 1e-12; });
}

std::int64_t DyadicKnots::span_count(int level) const {
  return static_cast<std::int64_t>(repeats_.size()) << level;
}

std::int64_t DyadicKnots::function_count(int level) const {
  return span_count(level) + repeats_.back() + 3;
}

double DyadicKnots::position(int level, std::int64_t span) const {
  const std::int64_t offset = span - (span >> level << level);
  const double start = breaks_[root_of(level, span)];
  return offset == 0 ? start : start + static_cast<double>(offset) * width(level, span);
}

double DyadicKnots::width(int level, std::int64_t span) const {
  const std::size_t root = root_of(level, span);
  return (breaks_[root + 1] - breaks_[root]) * scale_of(level);
}

int DyadicKnots::multiplicity(int level, std::int64_t span) const {
  if (span == 0 || span == span_count(level)) return 4;
  return static_cast<int>(first_function(level, span) - first_function(level, span - 1));
}

bool DyadicKnots::is_corner(double t) const {
  return std::ranges::count_if(knots_, [t](double knot) { return std::abs(knot - t) < 1e-14; }) >=
         3;
}

std::int64_t DyadicKnots::span_at(int level, double t) const {
  const auto start = std::upper_bound(breaks_.begin() + 1, breaks_.end() - 1, t) - 1;
  const std::int64_t first = (start - breaks_.begin()) << level;
  const std::int64_t last = first + (std::int64_t{1} << level) - 1;
  const double steps = (std::clamp(t, 0.0, 1.0) - *start) / width(level, first);
  std::int64_t span = std::min(last, first + static_cast<std::int64_t>(steps));
  // The division may round across a knot.
  if (span < last && position(level, span + 1) <= t) ++span;
  if (span > first && position(level, span) > t) --span;
  return span;
}

std::int64_t DyadicKnots::first_function(int level, std::int64_t span) const {
  return span + repeats_[root_of(level, span)];
}

std::int64_t DyadicKnots::span_of_knot(int level, std::int64_t knot) const {
  // The first span whose last B-spline is not before the one that starts at this knot.
  std::int64_t low = std::clamp<std::int64_t>(knot - 3 - repeats_.back(), 0, span_count(level));
  std::int64_t high = std::clamp<std::int64_t>(knot - 3, 0, span_count(level));
  while (low < high) {
    const std::int64_t middle = (low + high) / 2;
    if (first_function(level, middle) + 3 < knot) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

IndexRange DyadicKnots::support(int level, std::int64_t function) const {
  return {span_of_knot(level, function), span_of_knot(level, function + 4)};
}

double DyadicKnots::greville(int level, std::int64_t function) const {
  double sum = 0;
  for (int k = 1; k <= 3; ++k) sum += position(level, span_of_knot(level, function + k));
  return sum / 3;
}

std::array<double, 6> DyadicKnots::local_knots(int level, std::int64_t span) const {
  const double unit = width(level, span);
  // How far the next two knots lie beyond the end that faces `step`.
  const auto reach = [&](int step) -> std::array<double, 2> {
    const std::int64_t end = step > 0 ? span + 1 : span;
    const int repeated = multiplicity(level, end);
    if (repeated > 2) return {0, 0};
    const double next = width(level, span + step) / unit;
    if (repeated == 2) return {0, next};
    if (multiplicity(level, end + step) > 1) return {next, next};
    return {next, next + width(level, span + step + step) / unit};
  };
  const auto before = reach(-1);
  const auto after = reach(1);
  return {-before[1], -before[0], 0, 1, 1 + after[0], 1 + after[1]};
}

// De Boor's algorithm for the blossom at (0, 0, 0), (0, 0, 1), (0, 1, 1) and (1, 1, 1).
Matrix4 DyadicKnots::extraction(int level, std::int64_t span) const {
  const auto t = local_knots(level, span);
  const auto inner = [&](double x) {
    return mix({0, 1, 0, 0}, {0, 0, 1, 0}, (x - t[1]) / (t[4] - t[1]));
  };
  const auto before = mix({1, 0, 0, 0}, {0, 1, 0, 0}, -t[0] / (1 - t[0]));
  const auto after = mix({0, 0, 1, 0}, {0, 0, 0, 1}, 1 / t[5]);
  return {mix(before, inner(0), -t[1] / (1 - t[1])), inner(0), inner(1),
          mix(inner(1), after, 1 / t[4])};
}

Matrix4 DyadicKnots::subdivision(int level, std::int64_t span) const {
  Window window{local_knots(level - 1, span / 2)};
  const auto& t = window.t;
  // Seen so that the wanted half is the second, three new knots reach its B-splines.
  if (span % 2 == 0) window.mirror();
  window.insert_after(t[3] < t[4] ? (t[3] + t[4]) / 2 : (t[4] + t[5]) / 2);
  window.mirror();
  if (t[3] < t[4]) window.insert_after((t[3] + t[4]) / 2);
  window.insert_after((t[2] + t[3]) / 2);
  if (span % 2 == 1) window.mirror();
  return window.rows;
}

}  // namespace defeature::spline
