#include "defeature/curve.h"

#include <algorithm>
#include <array>
#include <numbers>

#include "defeature/error.h"
#include "spline/basis.h"

namespace defeature {
namespace {

/// Parameters closer than this are one knot.
constexpr double knot_resolution = 1e-12;

struct WeightedPoint {
  Vec2 scaled;
  double weight = 0;
};

/// The point and its derivatives up to `Order`, in homogeneous coordinates.
template <int Order>
std::array<WeightedPoint, Order + 1> evaluate(const Curve& curve, double t) {
  const auto count = static_cast<std::size_t>(curve.degree()) + 1;
  const std::size_t span = spline::find_span(curve.knots(), curve.degree(), t);
  std::array<double, std::size_t{Order + 1} * (Curve::max_degree + 1)> basis;
  spline::evaluate_basis(curve.knots(), curve.degree(), span, t, Order, basis);
  std::array<WeightedPoint, Order + 1> sums{};
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t pole = span + 1 - count + i;
    const double weight = curve.weights().empty() ? 1 : curve.weights()[pole];
    for (std::size_t d = 0; d <= Order; ++d) {
      sums[d].scaled += basis[d * count + i] * weight * curve.poles()[pole];
      sums[d].weight += basis[d * count + i] * weight;
    }
  }
  return sums;
}

/// The polar form of the curve's piece on `span`, by de Boor's algorithm.
WeightedPoint blossom(const Curve& curve, std::size_t span, const double* arguments) {
  const auto p = static_cast<std::size_t>(curve.degree());
  const auto& knots = curve.knots();
  std::array<WeightedPoint, Curve::max_degree + 1> row;
  for (std::size_t i = 0; i <= p; ++i) {
    const double weight = curve.weights().empty() ? 1 : curve.weights()[span - p + i];
    row[i] = {weight * curve.poles()[span - p + i], weight};
  }
  for (std::size_t r = 1; r <= p; ++r) {
    for (std::size_t i = p; i >= r; --i) {
      const double low = knots[span - p + i];
      const double s = (arguments[r - 1] - low) / (knots[span + i + 1 - r] - low);
      row[i] = {lerp(row[i - 1].scaled, row[i].scaled, s),
                row[i - 1].weight + s * (row[i].weight - row[i - 1].weight)};
    }
  }
  return row[p];
}

}  // namespace

Curve::Curve(int degree, std::vector<double> knots, std::vector<Vec2> poles,
             std::vector<double> weights)
    : degree_(degree),
      knots_(std::move(knots)),
      poles_(std::move(poles)),
      weights_(std::move(weights)) {
  if (degree < 1 || degree > max_degree) throw UsageError("a curve's degree must be 1 to 25");
  const auto p = static_cast<std::size_t>(degree);
  const std::size_t n = poles_.size();
  if (n <= p || knots_.size() != n + p + 1 || !(weights_.empty() || weights_.size() == n)) {
    throw UsageError("a curve's numbers of knots, poles and weights do not match its degree");
  }
  const double first = knots_.front();
  const double last = knots_.back();
  const auto finite = [](double x) { return std::isfinite(x); };
  if (!std::ranges::all_of(knots_, finite) || !std::ranges::is_sorted(knots_) ||
      knots_[p] != first || knots_[n] != last || knots_[p + 1] == first || knots_[n - 1] == last) {
    throw UsageError("a curve's knots must ascend, and repeat degree + 1 times at each end");
  }
  if (!std::ranges::all_of(poles_, [&](Vec2 q) { return finite(q.x) && finite(q.y); }) ||
      !std::ranges::all_of(weights_, [&](double w) { return finite(w) && w > 0; })) {
    throw UsageError("a curve's poles must be finite and its weights positive");
  }
  for (double& knot : knots_) knot = (knot - first) / (last - first);
}

Curve Curve::line(Vec2 from, Vec2 to) { return {1, {0, 0, 1, 1}, {from, to}}; }

Curve Curve::arc(Vec2 centre, Vec2 from, double sweep) {
  const double quarters = std::abs(sweep) / (std::numbers::pi / 2);
  const int spans = std::max(1, static_cast<int>(std::ceil(quarters - 1e-9)));
  const double half = sweep / (2 * spans);
  const Vec2 ray = from - centre;
  std::vector<double> knots{0, 0, 0};
  std::vector<Vec2> poles{from};
  std::vector<double> weights{1};
  for (int i = 1; i <= 2 * spans; ++i) {
    weights.push_back(i % 2 == 1 ? std::cos(half) : 1);
    const Vec2 turned = std::cos(i * half) * ray + std::sin(i * half) * left_of(ray);
    poles.push_back(centre + turned / weights.back());
    knots.push_back(i + i % 2);
  }
  knots.push_back(knots.back());
  if (std::abs(quarters - 4) < 1e-12) poles.back() = from;
  return {2, std::move(knots), std::move(poles), std::move(weights)};
}

Vec2 Curve::point(double t) const {
  if (t == 0) return start();
  if (t == 1) return end();
  const WeightedPoint sum = evaluate<0>(*this, t)[0];
  return sum.scaled / sum.weight;
}

Curve::Jet Curve::jet(double t) const {
  const auto h = evaluate<2>(*this, t);
  if (weights_.empty()) return {h[0].scaled, h[1].scaled, h[2].scaled};
  const Vec2 at = h[0].scaled / h[0].weight;
  const Vec2 first = (h[1].scaled - h[1].weight * at) / h[0].weight;
  return {at, first, (h[2].scaled - 2 * h[1].weight * first - h[2].weight * at) / h[0].weight};
}

std::vector<double> Curve::breaks() const {
  std::vector<double> distinct;
  std::unique_copy(knots_.begin(), knots_.end(), std::back_inserter(distinct));
  return distinct;
}

Curve Curve::segment(double from, double to) const {
  if (from == 0 && to == 1) return *this;
  const auto p = static_cast<std::size_t>(degree_);
  std::vector<double> knots(p + 1, from);
  for (auto knot = std::ranges::upper_bound(knots_, from + knot_resolution);
       knot != knots_.end() && *knot < to - knot_resolution; ++knot) {
    knots.push_back(*knot);
  }
  knots.insert(knots.end(), p + 1, to);
  std::vector<Vec2> poles;
  std::vector<double> weights;
  for (std::size_t i = 0; i + p + 1 < knots.size(); ++i) {
    // Any span under the function gives its pole; the widest extrapolates least.
    std::size_t widest = i;
    for (std::size_t j = i + 1; j <= i + p; ++j) {
      if (knots[j + 1] - knots[j] > knots[widest + 1] - knots[widest]) widest = j;
    }
    const double middle = (knots[widest] + knots[widest + 1]) / 2;
    const auto pole = blossom(*this, spline::find_span(knots_, degree_, middle), &knots[i + 1]);
    poles.push_back(pole.scaled / pole.weight);
    if (!weights_.empty()) weights.push_back(pole.weight);
  }
  poles.front() = point(from);
  poles.back() = point(to);
  return {degree_, std::move(knots), std::move(poles), std::move(weights)};
}

Curve Curve::reversed() const {
  Curve result = *this;
  std::ranges::reverse(result.knots_);
  for (double& knot : result.knots_) knot = 1 - knot;
  std::ranges::reverse(result.poles_);
  std::ranges::reverse(result.weights_);
  return result;
}

Curve Curve::with_ends(Vec2 start, Vec2 end) const {
  Curve result = *this;
  result.poles_.front() = start;
  result.poles_.back() = end;
  return result;
}

}  // namespace defeature
