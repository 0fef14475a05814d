#include "mapping/harmonic/barrier.h"

#include <limits>

#include "mapping/harmonic/linear_system.h"

namespace defeature::mapping::harmonic {
namespace {

/// The share of the energy that asks for even areas; the rest asks for right angles.
constexpr double area_share = 0.01;
/// Newton steps go on while each lowers the energy by more than this share.
constexpr double slow_gain = 0.02;
constexpr double least_softening = 1e-12;

/// A smooth positive stand-in for max(det, 0), written so that nothing cancels for det < 0.
double softened(double det, double softening) {
  const double root = std::sqrt(softening * softening + det * det);
  return det >= 0 ? (det + root) / 2 : softening * softening / (2 * (root - det));
}

double numerator(Vec2 du, Vec2 dv, double det) {
  return (1 - area_share) * (dot(du, du) + dot(dv, dv)) + area_share * (det * det + 1);
}

/// The distortion of the map against a rectangle of the patch's area and proportions.
class Energy {
 public:
  struct Value {
    double energy = 0;
    double least_det = std::numeric_limits<double>::infinity();
  };

  Energy(const Interior& interior, int samples)
      : interior_(interior), rule_(make_closed_rule(samples)) {
    Vec2 lengths;
    double area = 0;
    double covered = 0;
    for (const Cell& cell : interior.cells) {
      const BezierNet net = cell.net(interior.points);
      covered += cell.size.x * cell.size.y;
      for (const RulePoint& at : rule_) {
        const Vec2 du = combine(at.du, net);
        const Vec2 dv = combine(at.dv, net);
        lengths += at.weight * Vec2{norm(du) * cell.size.y, norm(dv) * cell.size.x};
        area += at.weight * cross(du, dv);
      }
    }
    rectangle_ = std::sqrt(std::abs(area) / (covered * lengths.x * lengths.y)) * lengths;
  }

  Value value(std::span<const Vec2> points, double softening) const {
    Value result;
    for (const Cell& cell : interior_.cells) {
      const BezierNet net = cell.net(points);
      const Vec2 s = scale(cell);
      for (const RulePoint& at : rule_) {
        const Vec2 du = s.x * combine(at.du, net);
        const Vec2 dv = s.y * combine(at.dv, net);
        const double det = cross(du, dv);
        result.energy +=
            weight(cell) * at.weight * numerator(du, dv, det) / softened(det, softening);
        result.least_det = std::min(result.least_det, det);
      }
    }
    return result;
  }

  /// Returns the gradient, and puts the positive definite part of the Hessian in `system`.
  std::vector<Vec2> linearise(std::span<const Vec2> points, double softening,
                              LinearSystem& system) const {
    std::vector<Vec2> gradient(points.size());
    std::vector<double> block;
    std::vector<Variation> variations;
    system.clear();
    for (const Cell& cell : interior_.cells) {
      const BezierNet net = cell.net(points);
      const std::size_t count = cell.unknowns.size();
      block.assign(4 * count * count, 0.0);
      variations.resize(count);
      for (const RulePoint& at : rule_) {
        add_point(cell, net, at, softening, variations, gradient, block);
      }
      for (std::size_t column = 0; column < 2 * count; ++column) {
        for (std::size_t row = 0; row < column; ++row) {
          block[2 * count * column + row] = block[2 * count * row + column];
        }
      }
      system.add(cell, block);
    }
    return gradient;
  }

 private:
  /// What one control point does at a sample.
  struct Variation {
    Vec2 slope;    ///< the gradient of its function
    Vec2 squares;  ///< half the derivative of |du|^2 + |dv|^2
    Vec2 det;      ///< the derivative of the determinant
  };

  Vec2 scale(const Cell& cell) const {
    return {1 / (cell.size.x * rectangle_.x), 1 / (cell.size.y * rectangle_.y)};
  }

  /// More than the area for a small cell, which could otherwise not push its large neighbours.
  static double weight(const Cell& cell) { return std::sqrt(cell.size.x * cell.size.y); }

  /// Adds to the lower triangle of `block`.
  void add_point(const Cell& cell, const BezierNet& net, const RulePoint& at, double softening,
                 std::span<Variation> variations, std::span<Vec2> gradient,
                 std::span<double> block) const {
    const Vec2 s = scale(cell);
    const Vec2 du = s.x * combine(at.du, net);
    const Vec2 dv = s.y * combine(at.dv, net);
    const double det = cross(du, dv);
    const double top = numerator(du, dv, det);
    const double w = weight(cell) * at.weight / softened(det, softening);
    const double log_slope = 1 / std::sqrt(softening * softening + det * det);
    const double by_squares = 2 * (1 - area_share) * w;
    const double by_det = w * (2 * area_share * det - top * log_slope);
    const double mixed = -by_squares * log_slope;
    const double by_det_twice =
        2 * w * (area_share * (1 - 2 * det * log_slope) + top * log_slope * log_slope);

    const std::size_t count = variations.size();
    for (std::size_t k = 0; k < count; ++k) {
      Variation& v = variations[k];
      v.slope = {s.x * combine(at.du, cell.shapes[k]), s.y * combine(at.dv, cell.shapes[k])};
      v.squares = v.slope.x * du + v.slope.y * dv;
      v.det = v.slope.y * left_of(du) - v.slope.x * left_of(dv);
      gradient[cell.unknowns[k]] += by_squares * v.squares + by_det * v.det;
    }
    for (std::size_t l = 0; l < count; ++l) {
      const Variation& v = variations[l];
      const Vec2 with_det = mixed * v.squares + by_det_twice * v.det;
      const Vec2 with_squares = mixed * v.det;
      double* x_column = &block[4 * count * l];
      double* y_column = x_column + 2 * count;
      for (std::size_t k = l; k < count; ++k) {
        const Variation& other = variations[k];
        const double diagonal = by_squares * dot(v.slope, other.slope);
        const Vec2 x = with_det.x * other.det + with_squares.x * other.squares;
        const Vec2 y = with_det.y * other.det + with_squares.y * other.squares;
        x_column[2 * k] += x.x + diagonal;
        x_column[2 * k + 1] += x.y;
        y_column[2 * k] += y.x;
        y_column[2 * k + 1] += y.y + diagonal;
      }
    }
  }

  const Interior& interior_;
  Rule rule_;
  Vec2 rectangle_;
};

/// One damped Newton step. Returns the new value, which is `before` if nothing lowers it.
Energy::Value descend(const Energy& energy, double softening, Energy::Value before,
                      LinearSystem& system, std::vector<Vec2>& points) {
  const std::vector<Vec2> gradient = energy.linearise(points, softening, system);
  if (!system.factorise()) return before;
  const std::vector<Vec2> direction = system.solve(gradient);
  const auto value_at = [&](double step) {
    return energy.value(moved(points, direction, -step), softening);
  };
  double step = 1;
  Energy::Value best = value_at(step);
  // Up against the barrier Newton's steps are short, so longer ones are tried too.
  while (best.energy < before.energy && step < 16) {
    const Energy::Value further = value_at(2 * step);
    if (!(further.energy < best.energy)) break;
    best = further;
    step *= 2;
  }
  while (!(best.energy < before.energy)) {
    step /= 2;
    if (step < 1e-4) return before;
    best = value_at(step);
  }
  points = moved(points, direction, -step);
  return best;
}

}  // namespace

bool untangle(Interior& interior, int samples, int max_steps) {
  if (interior.points.empty()) return false;
  const Energy energy(interior, samples);
  LinearSystem system(interior, LinearSystem::Kind::symmetric);
  Energy::Value now = energy.value(interior.points, 1);
  double softening = now.least_det > 0 ? least_softening : std::max(-now.least_det, 1e-3);
  int rounds_without_progress = 0;
  for (int steps = 0; steps < max_steps && rounds_without_progress < 4;) {
    const Energy::Value start = now = energy.value(interior.points, softening);
    for (double before = std::numeric_limits<double>::infinity();
         now.energy < (1 - slow_gain) * before && steps < max_steps; ++steps) {
      before = now.energy;
      now = descend(energy, softening, now, system, interior.points);
    }
    if (now.least_det > 0 && softening <= now.least_det) break;
    // A fold that survives while the barrier hardens needs a finer mesh.
    const bool stuck = now.least_det < std::min(0.9 * start.least_det, -softening);
    rounds_without_progress = stuck ? rounds_without_progress + 1 : 0;
    // The paper's rule: the softened least determinant shrinks by what the round gained.
    const double gain = std::clamp(1 - now.energy / start.energy, 0.6, 0.9);
    const double target = (1 - gain) * softened(now.least_det, softening);
    softening =
        now.least_det < target ? 2 * std::sqrt(target * (target - now.least_det)) : least_softening;
  }
  return now.least_det > 0;
}

}  // namespace defeature::mapping::harmonic
