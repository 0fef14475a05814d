#include "adapt/pieces/spline_fitter.h"

#include <numeric>

#include "defeature/error.h"
#include "solve/sparse_cholesky.h"
#include "spline/basis.h"

namespace defeature::adapt::pieces {
namespace {

constexpr int degree = 3;
constexpr std::size_t order = degree + 1;

/// The normal equations for the x and y of all poles, which couple only within a band.
class NormalEquations {
 public:
  explicit NormalEquations(std::size_t poles) : band_(2 * poles * width), right_(2 * poles) {}

  /// Asks that `sum of factors[i] * pole(first + i)` have the component of `target` along `way`.
  void add(std::size_t first, const std::array<double, order>& factors, Vec2 way, Vec2 target,
           double weight) {
    std::array<double, width> row{};
    for (std::size_t i = 0; i < order; ++i) {
      row[2 * i] = factors[i] * way.x;
      row[2 * i + 1] = factors[i] * way.y;
    }
    for (std::size_t j = 0; j < width; ++j) {
      const double scaled = weight * row[j];
      right_[2 * first + j] += scaled * dot(way, target);
      for (std::size_t i = j; i < width; ++i)
        band_[(2 * first + j) * width + i - j] += scaled * row[i];
    }
  }

  /// With the first pole at the origin and the last at `end`.
  std::vector<Vec2> solve(Vec2 end) const {
    const std::size_t last = right_.size() - 2;
    solve::SymmetricMatrix matrix{{0}, {}, {}};
    std::vector<double> right(right_.begin() + 2, right_.end() - 2);
    for (std::size_t j = 2; j < last; ++j) {
      for (std::size_t i = j; i < std::min(j + width, right_.size()); ++i) {
        const double value = band_[j * width + i - j];
        if (i >= last) {
          right[j - 2] -= value * (i == last ? end.x : end.y);
        } else {
          matrix.rows.push_back(static_cast<int>(i - 2));
          matrix.values.push_back(value);
        }
      }
      matrix.starts.push_back(static_cast<int>(matrix.rows.size()));
    }
    const std::vector<double> solved = solve::SparseCholesky(matrix).solve(right);
    std::vector<Vec2> poles{{}};
    for (std::size_t i = 0; i < solved.size(); i += 2) poles.push_back({solved[i], solved[i + 1]});
    poles.push_back(end);
    return poles;
  }

 private:
  static constexpr std::size_t width = 2 * order;
  std::vector<double> band_;
  std::vector<double> right_;
};

}  // namespace

SplineFitter::SplineFitter(const Contour& contour, const Piece& piece, std::vector<double> weights,
                           Index most_control_points, double max_deviation)
    : max_deviation_(max_deviation), weights_(std::move(weights)), parameters_{0} {
  // A free-form curve's own parameter is one in which it needs few poles.
  for (Index i = 0; i < piece.steps; ++i) {
    const Step& step = contour.step(piece.first_step + i);
    const Part& part = contour.parts[step.part];
    const double range =
        contour.step(part.first_step + part.steps - 1).to - contour.step(part.first_step).from;
    points_.push_back(step.start);
    parameters_.push_back(parameters_.back() + part.length * (step.to - step.from) / range);
  }
  points_.push_back(piece.end);
  for (double& t : parameters_) t /= parameters_.back();
  first_parameters_ = parameters_;
  looseness_.assign(points_.size(), 1);
  tethers_.assign(piece.steps, 0);
  tangents_.assign(points_.size(), {1, 0});

  const std::size_t spans =
      std::clamp<std::size_t>(piece.steps * 2 / 5, 1, most_control_points - 2);
  knots_.assign(order, 0);
  for (std::size_t k = 1; k < spans; ++k) {
    const double t = parameters_[k * piece.steps / spans];
    if (t > knots_.back() && t < 1) knots_.push_back(t);
  }
  knots_.insert(knots_.end(), order, 1);
}

// Where the curve is close, distance along it counts little, so that stations may slide (Blake and
// Isard's tangent distance). A faint pull toward a straight control polygon settles poles that no
// station holds.
void SplineFitter::solve() {
  const std::size_t count = knots_.size() - order;
  NormalEquations equations(count);
  std::vector<double> held(count);
  for (std::size_t i = 0; i < points_.size(); ++i) {
    const std::size_t span = spline::find_span(knots_, degree, parameters_[i]);
    std::array<double, order> basis{};
    spline::evaluate_basis(knots_, degree, span, parameters_[i], 0, basis);
    const Vec2 target = points_[i] - points_.front();
    equations.add(span - degree, basis, left_of(tangents_[i]), target, weights_[i]);
    equations.add(span - degree, basis, tangents_[i], target,
                  (0.1 + 0.9 * looseness_[i]) * weights_[i]);
    for (std::size_t k = 0; k < order; ++k) held[span - degree + k] += weights_[i];
  }
  // Where the curve runs far between two stations it has overshot, and is pulled back.
  for (std::size_t i = 0; i < tethers_.size(); ++i) {
    if (tethers_[i] == 0) continue;
    const double t = (parameters_[i] + parameters_[i + 1]) / 2;
    const std::size_t span = spline::find_span(knots_, degree, t);
    std::array<double, order> basis{};
    spline::evaluate_basis(knots_, degree, span, t, 0, basis);
    for (const Vec2 way : {Vec2{1, 0}, Vec2{0, 1}}) {
      equations.add(span - degree, basis, way,
                    lerp(points_[i], points_[i + 1], 0.5) - points_.front(),
                    tethers_[i] * weights_[i]);
    }
  }
  for (std::size_t i = 1; i + 1 < count; ++i) {
    const double before = knots_[i + degree] - knots_[i];
    const double s = before / (before + knots_[i + order] - knots_[i + 1]);
    const bool shifted = i + 2 == count;
    const auto factors =
        shifted ? std::array{0.0, 1 - s, -1.0, s} : std::array{1 - s, -1.0, s, 0.0};
    for (const Vec2 way : {Vec2{1, 0}, Vec2{0, 1}}) {
      equations.add(i - (shifted ? 2 : 1), factors, way, {}, 1e-6 * held[i] + 1e-14);
    }
  }
  poles_ = equations.solve(points_.back() - points_.front());
  for (Vec2& pole : poles_) pole += points_.front();
  poles_.back() = points_.back();
}

void SplineFitter::slide_parameters() {
  const Curve curve(degree, knots_, poles_);
  double previous_speed = 0;
  double previous_parameter = 0;
  for (std::size_t i = 0; i < points_.size(); ++i) {
    const Curve::Jet jet = curve.jet(parameters_[i]);
    if (i > 0) {
      const double run =
          (previous_speed + norm(jet.first)) / 2 * std::abs(parameters_[i] - previous_parameter);
      const double stretch = run / std::max(distance(points_[i - 1], points_[i]), 1e-3 * run);
      tethers_[i - 1] = stretch > 2 ? stretch : 0;
    }
    previous_speed = norm(jet.first);
    previous_parameter = parameters_[i];
    tangents_[i] = jet.first == Vec2{} ? tangents_[i] : normalized(jet.first);
    if (i == 0 || i + 1 == points_.size()) continue;
    const Vec2 gap = points_[i] - jet.point;
    if (norm(gap) > 0.8 * max_deviation_) weights_[i] *= 2;
    const double spacing = distance(points_[i - 1], points_[i + 1]);
    const double across = std::pow(cross(gap, tangents_[i]), 2);
    looseness_[i] = across > 0 ? across / (across + spacing * spacing) : 0;
    const double squared = dot(jet.first, jet.first);
    const double stiffness = squared + std::max(0.0, -dot(gap, jet.second));
    const std::size_t span = spline::find_span(knots_, degree, parameters_[i]);
    const double reach = (knots_[span + 1] - knots_[span]) / 2;
    if (stiffness > 0) {
      const double move = std::clamp(dot(gap, jet.first) / stiffness, -reach, reach);
      // Detail that the curve passes by keeps its order, or the curve would loop to meet it.
      const double back = (first_parameters_[i] - parameters_[i]) / 2;
      parameters_[i] = std::clamp(parameters_[i] + std::lerp(move, back, looseness_[i]), 0.0, 1.0);
    }
  }
}

std::shared_ptr<const SplineFit> SplineFitter::fit() {
  try {
    for (int pass = poles_.empty() ? 0 : 1; pass < 3; ++pass) {
      solve();
      slide_parameters();
    }
  } catch (const NumericalError&) {
    poles_.clear();
    return nullptr;
  }
  auto result = std::make_shared<SplineFit>(SplineFit{Curve(degree, knots_, poles_), parameters_});
  Offset on_curve;
  Foot previous{points_.front(), tangents_.front()};
  for (std::size_t i = 0; i < points_.size(); ++i) {
    const Curve::Jet jet = result->curve.jet(parameters_[i]);
    const Foot here{jet.point, normalized(jet.first)};
    if (i > 0) {
      const double turn = angle(previous.tangent, here.tangent);
      const double arc = distance(previous.point, here.point) * (1 + turn * turn / 24);
      on_curve.along += std::copysign(arc, parameters_[i] - parameters_[i - 1]);
      on_curve.heading += turn;
    }
    const Vec2 gap = points_[i] - here.point;
    const double side = cross(gap, here.tangent);
    result->offsets.push_back({on_curve.along + dot(gap, here.tangent),
                               std::copysign(std::max(std::abs(side), 0.7 * norm(gap)), side),
                               on_curve.heading});
    previous = here;
  }
  result->length = on_curve.along;
  return result;
}

// A knot can go once the third derivative has no jump there. This is the weighted size of the
// least change to the five poles round it that closes the jump (Lyche and Morken).
std::vector<double> SplineFitter::removal_costs() const {
  std::vector<double> masses(poles_.size());
  for (std::size_t i = 0; i < points_.size(); ++i) {
    const std::size_t span = spline::find_span(knots_, degree, parameters_[i]);
    std::array<double, order> basis{};
    spline::evaluate_basis(knots_, degree, span, parameters_[i], 0, basis);
    for (std::size_t k = 0; k < order; ++k) masses[span - degree + k] += weights_[i] * basis[k];
  }
  std::vector<double> costs;
  for (std::size_t knot = order; knot < poles_.size(); ++knot) {
    std::array<double, order * order> left{};
    std::array<double, order * order> right{};
    spline::evaluate_basis(knots_, degree, knot - 1, knots_[knot], degree, left);
    spline::evaluate_basis(knots_, degree, knot, knots_[knot], degree, right);
    Vec2 jump;
    Vec2 tangent;
    double compliance = 0;
    double mass = 0;
    for (std::size_t k = 0; k <= order; ++k) {
      const std::size_t pole = knot - order + k;
      const double factor =
          (k > 0 ? right[degree * order + k - 1] : 0) - (k < order ? left[degree * order + k] : 0);
      jump += factor * (poles_[pole] - poles_[knot - 2]);
      if (k < order) tangent += left[order + k] * poles_[pole];
      const bool free = pole > 0 && pole + 1 < poles_.size();
      if (free) compliance += factor * factor / (masses[pole] + 1e-14);
      mass += masses[pole];
    }
    const double across = cross(jump, normalized(tangent));
    costs.push_back((across * across + 0.2 * dot(jump, jump)) * mass / compliance);
  }
  return costs;
}

bool SplineFitter::remove_knots(double share) {
  const std::size_t inner = knots_.size() - 2 * order;
  if (inner == 0 || poles_.empty()) return false;
  const std::vector<double> costs = removal_costs();
  std::vector<std::size_t> ranking(inner);
  std::iota(ranking.begin(), ranking.end(), 0);
  std::ranges::stable_sort(ranking, {}, [&](std::size_t k) { return costs[k]; });
  // Neighbours are not removed together, for each cost assumes that the others stay.
  const auto wanted = static_cast<std::size_t>(std::max(1.0, share * static_cast<double>(inner)));
  std::vector<bool> removed(inner + 2);
  std::size_t count = 0;
  for (std::size_t r = 0; r < std::min(inner, 3 * wanted) && count < wanted; ++r) {
    if (removed[ranking[r]] || removed[ranking[r] + 2]) continue;
    removed[ranking[r] + 1] = true;
    ++count;
  }
  std::vector<double> kept(order, 0);
  for (std::size_t k = 0; k < inner; ++k) {
    if (!removed[k + 1]) kept.push_back(knots_[order + k]);
  }
  kept.insert(kept.end(), order, 1);
  knots_ = std::move(kept);
  return true;
}

}  // namespace defeature::adapt::pieces
