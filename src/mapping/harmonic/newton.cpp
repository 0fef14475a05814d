#include "mapping/harmonic/newton.h"

#include "mapping/harmonic/linear_system.h"

namespace defeature::mapping::harmonic {
namespace {

/// The paper's threshold, here for the residual's norm on a patch of size one.
constexpr double converged_residual = 1e-6;
constexpr double shortest_step = 1.0 / 64;

constexpr std::size_t point_count = 16;
using AtPoints = std::array<double, point_count>;

const Rule& gauss_rule() {
  static const Rule rule = make_gauss_rule(4);
  return rule;
}

double inner(const AtPoints& a, const AtPoints& b) {
  std::array<double, 4> sums{};
  for (std::size_t q = 0; q < point_count; q += 4) {
    for (std::size_t i = 0; i < 4; ++i) sums[i] += a[q + i] * b[q + i];
  }
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/// The operator gamma A(x) : H(x) at a point, with its derivatives by the metric.
struct Operator {
  Vec2 du, dv;
  double a11 = 0, a12 = 0, a22 = 0;  ///< gamma A
  Vec2 value;
  Vec2 by_g11, by_g12, by_g22;
};

Operator evaluate(const BezierNet& net, const RulePoint& at, Vec2 size) {
  Operator op;
  op.du = combine(at.du, net) / size.x;
  op.dv = combine(at.dv, net) / size.y;
  const Vec2 uu = combine(at.duu, net) / (size.x * size.x);
  const Vec2 uv = combine(at.duv, net) / (size.x * size.y);
  const Vec2 vv = combine(at.dvv, net) / (size.y * size.y);
  const double g11 = dot(op.du, op.du);
  const double g12 = dot(op.du, op.dv);
  const double g22 = dot(op.dv, op.dv);
  const double squares = g11 * g11 + 2 * g12 * g12 + g22 * g22 + 1e-100;
  const double gamma = (g11 + g22) / squares;
  const Vec2 unscaled = g22 * uu - 2 * g12 * uv + g11 * vv;
  op.a11 = gamma * g22;
  op.a12 = -gamma * g12;
  op.a22 = gamma * g11;
  op.value = gamma * unscaled;
  op.by_g11 = gamma * vv + (1 - 2 * gamma * g11) / squares * unscaled;
  op.by_g22 = gamma * uu + (1 - 2 * gamma * g22) / squares * unscaled;
  op.by_g12 = -2 * gamma * uv - 4 * gamma * g12 / squares * unscaled;
  return op;
}

/// The Petrov-Galerkin equations: the operator tested with the Laplacian of each free function.
class Equations {
 public:
  explicit Equations(const Interior& interior)
      : interior_(interior), test_norms_(interior.points.size()) {
    for (const Cell& cell : interior.cells) {
      for (std::size_t k = 0; k < cell.unknowns.size(); ++k) {
        AtPoints& test = tests_.emplace_back();
        for (std::size_t q = 0; q < point_count; ++q) {
          const RulePoint& at = gauss_rule()[q];
          const double laplacian = combine(at.duu, cell.shapes[k]) / (cell.size.x * cell.size.x) +
                                   combine(at.dvv, cell.shapes[k]) / (cell.size.y * cell.size.y);
          test[q] = at.weight * cell.size.x * cell.size.y * laplacian;
          test_norms_[cell.unknowns[k]] += test[q] * laplacian;
        }
      }
    }
  }

  std::vector<Vec2> residual(std::span<const Vec2> points) const {
    std::vector<Vec2> result(points.size());
    const AtPoints* test = tests_.data();
    for (const Cell& cell : interior_.cells) {
      const BezierNet net = cell.net(points);
      AtPoints x, y;
      for (std::size_t q = 0; q < point_count; ++q) {
        const Vec2 value = evaluate(net, gauss_rule()[q], cell.size).value;
        x[q] = value.x;
        y[q] = value.y;
      }
      for (const int unknown : cell.unknowns) {
        result[unknown] += {inner(*test, x), inner(*test, y)};
        ++test;
      }
    }
    return result;
  }

  /// With every test function scaled to one, so that fine levels do not dominate.
  double norm(std::span<const Vec2> residual) const {
    double sum = 0;
    for (std::size_t i = 0; i < residual.size(); ++i) {
      sum += dot(residual[i], residual[i]) / test_norms_[i];
    }
    return std::sqrt(sum);
  }

  void linearise(std::span<const Vec2> points, LinearSystem& system) const {
    system.clear();
    std::vector<double> block;
    const AtPoints* tests = tests_.data();
    for (const Cell& cell : interior_.cells) {
      const BezierNet net = cell.net(points);
      std::array<Operator, point_count> ops;
      for (std::size_t q = 0; q < point_count; ++q) {
        ops[q] = evaluate(net, gauss_rule()[q], cell.size);
      }
      block.clear();
      for (const Shape& shape : cell.shapes) {
        for (const auto& column : change(ops, shape, cell.size)) {
          for (std::size_t k = 0; k < cell.unknowns.size(); ++k) {
            block.push_back(inner(tests[k], column[0]));
            block.push_back(inner(tests[k], column[1]));
          }
        }
      }
      system.add(cell, block);
      tests += cell.unknowns.size();
    }
  }

 private:
  /// Entry [j][i]: the derivative of the operator's component i by coordinate j of a control point.
  static std::array<std::array<AtPoints, 2>, 2> change(std::span<const Operator> ops,
                                                       const Shape& shape, Vec2 size) {
    std::array<std::array<AtPoints, 2>, 2> result;
    const Vec2 s{1 / size.x, 1 / size.y};
    for (std::size_t q = 0; q < point_count; ++q) {
      const RulePoint& at = gauss_rule()[q];
      const Operator& op = ops[q];
      const double du = combine(at.du, shape) * s.x;
      const double dv = combine(at.dv, shape) * s.y;
      const double frozen = op.a11 * combine(at.duu, shape) * s.x * s.x +
                            2 * op.a12 * combine(at.duv, shape) * s.x * s.y +
                            op.a22 * combine(at.dvv, shape) * s.y * s.y;
      const Vec2 through_du = 2 * du * op.by_g11 + dv * op.by_g12;
      const Vec2 through_dv = 2 * dv * op.by_g22 + du * op.by_g12;
      const Vec2 by_x = op.du.x * through_du + op.dv.x * through_dv;
      const Vec2 by_y = op.du.y * through_du + op.dv.y * through_dv;
      result[0][0][q] = by_x.x + frozen;
      result[0][1][q] = by_x.y;
      result[1][0][q] = by_y.x;
      result[1][1][q] = by_y.y + frozen;
    }
    return result;
  }

  const Interior& interior_;
  std::vector<AtPoints> tests_;  ///< weighted Laplacians, for each unknown of each cell
  std::vector<double> test_norms_;
};

}  // namespace

void solve_laplace(Interior& interior) {
  LinearSystem system(interior, LinearSystem::Kind::scalar);
  std::vector<Vec2> load(interior.points.size());
  std::vector<double> block;
  std::vector<AtPoints> du, dv;
  for (const Cell& cell : interior.cells) {
    const std::size_t count = cell.unknowns.size();
    du.resize(count);
    dv.resize(count);
    for (std::size_t q = 0; q < point_count; ++q) {
      const RulePoint& at = gauss_rule()[q];
      const double u_root = std::sqrt(at.weight * cell.size.y / cell.size.x);
      const double v_root = std::sqrt(at.weight * cell.size.x / cell.size.y);
      const Vec2 fixed_du = u_root * combine(at.du, cell.fixed);
      const Vec2 fixed_dv = v_root * combine(at.dv, cell.fixed);
      for (std::size_t k = 0; k < count; ++k) {
        du[k][q] = u_root * combine(at.du, cell.shapes[k]);
        dv[k][q] = v_root * combine(at.dv, cell.shapes[k]);
        load[cell.unknowns[k]] -= du[k][q] * fixed_du + dv[k][q] * fixed_dv;
      }
    }
    block.clear();
    for (std::size_t l = 0; l < count; ++l) {
      for (std::size_t k = 0; k < count; ++k) {
        block.push_back(inner(du[k], du[l]) + inner(dv[k], dv[l]));
      }
    }
    system.add(cell, block);
  }
  if (system.factorise()) interior.points = system.solve(load);
}

bool solve_newton(Interior& interior, int max_steps) {
  const Equations equations(interior);
  std::vector<Vec2> residual = equations.residual(interior.points);
  double norm = equations.norm(residual);
  if (norm < converged_residual) return true;

  LinearSystem system(interior, LinearSystem::Kind::general);
  // Takes the longest of the steps 1, 1/2, ... `shortest` that lowers the residual enough.
  const auto search = [&](double shortest, double least_gain) {
    const std::vector<Vec2> direction = system.solve(residual);
    for (double step = 1; step >= shortest;) {
      std::vector<Vec2> trial = moved(interior.points, direction, -step);
      std::vector<Vec2> trial_residual = equations.residual(trial);
      const double trial_norm = equations.norm(trial_residual);
      if (trial_norm < (1 - least_gain * step) * norm) {
        interior.points = std::move(trial);
        residual = std::move(trial_residual);
        norm = trial_norm;
        return step;
      }
      step /= 2;
    }
    return 0.0;
  };
  for (int count = 0; count < max_steps; ++count) {
    equations.linearise(interior.points, system);
    if (!system.factorise()) return false;
    double step = search(shortest_step, 0.1);
    if (step == 0) return false;
    // Near the solution one factorisation serves for several steps.
    while (step == 1 && norm >= converged_residual) step = search(1, 0.6);
    if (norm < converged_residual) return true;
  }
  return false;
}

}  // namespace defeature::mapping::harmonic
