#include "mapping/certificate.h"

#include <array>
#include <utility>

namespace defeature::mapping {
namespace {

constexpr int deepest_quartering = 6;
/// A coefficient must exceed this share of |du| |dv|, which is far above its rounding error.
constexpr double margin = 1e-10;

/// Bezier coefficients of degree (5, 5), as rows.
using Biquintic = std::array<std::array<double, 6>, 6>;

/// The determinant, up to a positive factor and less the margin.
Biquintic determinant(const spline::BezierNet& net) {
  constexpr std::array<double, 3> choose2{1, 2, 1};
  constexpr std::array<double, 4> choose3{1, 3, 3, 1};
  constexpr std::array<double, 6> choose5{1, 5, 10, 10, 5, 1};
  // du[a][b] is of degree 2 in u and 3 in v; dv[b][a] the other way round.
  std::array<std::array<Vec2, 4>, 3> du, dv;
  double du_squared = 0;
  double dv_squared = 0;
  for (std::size_t k = 0; k < 3; ++k) {
    for (std::size_t l = 0; l < 4; ++l) {
      const Vec2 in_u = net[4 * l + k + 1] - net[4 * l + k];
      const Vec2 in_v = net[4 * (k + 1) + l] - net[4 * k + l];
      du_squared = std::max(du_squared, dot(in_u, in_u));
      dv_squared = std::max(dv_squared, dot(in_v, in_v));
      du[k][l] = choose2[k] * choose3[l] * in_u;
      dv[k][l] = choose2[k] * choose3[l] * in_v;
    }
  }
  Biquintic det{};
  for (std::size_t a = 0; a < 3; ++a) {
    for (std::size_t b = 0; b < 4; ++b) {
      for (std::size_t d = 0; d < 3; ++d) {
        for (std::size_t c = 0; c < 4; ++c) det[b + d][a + c] += cross(du[a][b], dv[d][c]);
      }
    }
  }
  const double doubt = margin * std::sqrt(du_squared * dv_squared);
  for (std::size_t b = 0; b < 6; ++b) {
    for (std::size_t a = 0; a < 6; ++a) det[b][a] = det[b][a] / (choose5[a] * choose5[b]) - doubt;
  }
  return det;
}

/// Halves each row by de Casteljau's algorithm, and transposes, so that two calls make quarters.
std::array<Biquintic, 2> halves(const Biquintic& whole) {
  std::array<Biquintic, 2> result;
  for (std::size_t b = 0; b < 6; ++b) {
    std::array<double, 6> row = whole[b];
    for (std::size_t step = 0; step < 6; ++step) {
      result[0][step][b] = row[0];
      result[1][5 - step][b] = row[5 - step];
      for (std::size_t a = 0; a + step < 5; ++a) row[a] = (row[a] + row[a + 1]) / 2;
    }
  }
  return result;
}

bool is_positive(const Biquintic& c, int depth) {
  const auto positive = [](double x) { return x > 0; };
  if (std::ranges::all_of(c, [&](const auto& row) { return std::ranges::all_of(row, positive); })) {
    return true;
  }
  // The corner coefficients are values.
  const std::array corners{c[0][0], c[0][5], c[5][0], c[5][5]};
  if (depth == deepest_quartering || !std::ranges::all_of(corners, positive)) return false;
  for (const Biquintic& half : halves(c)) {
    for (const Biquintic& quarter : halves(half)) {
      if (!is_positive(quarter, depth + 1)) return false;
    }
  }
  return true;
}

}  // namespace

bool has_positive_jacobian(const spline::BezierNet& net) {
  return is_positive(determinant(net), 0);
}

double min_scaled_jacobian(const spline::BezierNet& net) {
  constexpr std::array samples{spline::bernstein(0), spline::bernstein(0.25),
                               spline::bernstein(0.5), spline::bernstein(0.75),
                               spline::bernstein(1)};
  double least = 1;
  for (const auto& in_u : samples) {
    std::array<std::array<Vec2, 4>, 2> rows;
    for (std::size_t d = 0; d < 2; ++d) {
      for (std::size_t b = 0; b < 4; ++b) {
        rows[d][b] = spline::weighted_sum(in_u[d], net[4 * b], net[4 * b + 1], net[4 * b + 2],
                                          net[4 * b + 3]);
      }
    }
    for (const auto& in_v : samples) {
      const Vec2 du = spline::weighted_sum(in_v[0], rows[1][0], rows[1][1], rows[1][2], rows[1][3]);
      const Vec2 dv = spline::weighted_sum(in_v[1], rows[0][0], rows[0][1], rows[0][2], rows[0][3]);
      least = std::min(least, scaled_jacobian(du, dv));
    }
  }
  return least;
}

Certificate certify(const spline::ThbPatch& patch) {
  Certificate certificate;
  for (std::size_t cell = 0; cell < patch.basis.cells().size(); ++cell) {
    const spline::BezierNet net = patch.net(cell);
    if (!has_positive_jacobian(net)) certificate.failed.push_back(cell);
    certificate.min_scaled_jacobian =
        std::min(certificate.min_scaled_jacobian, min_scaled_jacobian(net));
  }
  return certificate;
}

}  // namespace defeature::mapping
