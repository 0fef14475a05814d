#include "adapt/pieces/estimator.h"

#include <utility>

#include "adapt/shape_gradient.h"

namespace defeature::adapt::pieces {
namespace {

constexpr double pi = std::numbers::pi;

/// Neighbouring terms of opposite sign offset each other under any smooth load, as the teeth do on
/// either side of their mean line. This share of what cancels counts all the same.
constexpr double counted_share = 0.3;

/// A sum of signed terms in which cancellation is only partly believed.
struct Tally {
  double net = 0;
  double gross = 0;

  void add(double term) {
    net += term;
    gross += std::abs(term);
  }
  double total() const { return std::abs(net) + counted_share * (gross - std::abs(net)); }
};

/// A region between the piece and the original, on one side of the piece. Areas are positive where
/// the original has more material.
struct Lobe {
  double side = 0;
  double area = 0;
  double gradient = 0;  ///< integrals of the densities over the area
  double bulk = 0;
  double mouth = 0;         ///< its extent along the piece
  double rim = 0;           ///< its length along the original
  double rim_gradient = 0;  ///< integrals of the densities along the rim
  double rim_pocket = 0;
  double depth = 0;
  double swings = 0;  ///< the squared rises and falls of the depth, summed
  double swing = 0;
  /// If it wraps round a new vertex: how far that juts beyond the original, squared.
  std::optional<double> jut;

  void add(const Density& density, double patch, double along, double length, double from,
           double to) {
    area += patch;
    gradient += density.gradient * patch;
    bulk += density.bulk * patch;
    mouth += along;
    rim += length;
    rim_gradient += density.gradient * length;
    rim_pocket += density.pocket * length;
    depth = std::max({depth, std::abs(from), std::abs(to)});
    if ((to - from) * swing < 0) swings += std::pow(std::exchange(swing, 0), 2);
    swing += to - from;
  }

  void settle(bool dirichlet, Tally& tally) const {
    if (rim == 0) return;
    const double size = std::abs(area);
    const double width = std::abs(mouth);
    // Half an ellipse of depth d in a wall acts as its area plus pi d^2 / 2, even as a slit. Teeth
    // within the lobe add theirs, until they shield each other.
    const double wake = pi / 2 * depth * depth;
    tally.add(bulk);
    if (side < 0) {
      const double teeth = std::min(pi / 4 * (swings + swing * swing), depth * width - size);
      tally.add(gradient - std::max(wake, teeth) * rim_gradient / rim);
      return;
    }
    if (jut) {
      // A corner that is driven deeper acts as a slit that grows.
      tally.add(gradient + pi / 2 * *jut * rim_gradient / rim);
      return;
    }
    if (size == 0) return;
    // The field dies away in a pocket, to that of a deep groove of the same mouth.
    tally.add(gradient * std::min(size / (size + wake), 0.25 * width * width / size));
    // The pocket's own source acts on the pocket's own share of the quantity.
    const double thickness = std::min(2 * size / rim, depth);
    const double own =
        dirichlet
            ? size * thickness * thickness / 8
            : size * size * std::min(depth / (3 * std::max(width, 0.1 * thickness)) + 0.3, 30.0) *
                  std::min(1.0, 4 * depth / std::max(width, depth));
    tally.add(std::copysign(own * rim_pocket / rim, dirichlet ? gradient : bulk));
  }
};

/// The least and greatest of some values.
struct Range {
  double low = std::numeric_limits<double>::infinity();
  double high = -low;

  void add(double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
  double width() const { return high - low; }
};

}  // namespace

double piece_error(const Contour& contour, const Piece& piece, const Sensitivity& sensitivity,
                   bool dirichlet, double window, double limit, std::vector<Offset>& buffer) {
  if (piece.shape == Piece::Shape::exact) return 0;
  const auto all = offsets(contour, piece, buffer);
  const double flat = 1e-3 * piece.deviation();
  double error = 0;
  double window_start = 0;
  double length_term = 0;
  Tally tally;
  Lobe lobe;
  const auto enter = [&](double side, double along) {
    if (side == lobe.side) return;
    lobe.settle(dirichlet, tally);
    lobe = {side};
    if (along - window_start < window) return;
    tally.add(std::exchange(length_term, 0));
    error += std::exchange(tally, {}).total();
    window_start = along;
  };
  const auto cover = [&](Index index, const Offset& a, const Offset& b, double length,
                         double bulge) {
    const double along = b.along - a.along;
    const double bend = bulge - along * along * (b.heading - a.heading) / 12;
    const double ends = (a.outward + b.outward) / 2;
    const double mean = ends + (length > 0 ? bend / length : 0);
    const Density& density = sensitivity.at(index, mean);
    length_term += density.per_length * (length - along);
    if (a.outward * b.outward < 0 && std::min(std::abs(a.outward), std::abs(b.outward)) > flat) {
      const double s = a.outward / (a.outward - b.outward);
      enter(std::copysign(1.0, a.outward), a.along);
      lobe.add(density, s * (a.outward / 2 * along + bend), s * along, s * length, a.outward, 0);
      enter(std::copysign(1.0, b.outward), a.along + s * along);
      lobe.add(density, (1 - s) * (b.outward / 2 * along + bend), (1 - s) * along, (1 - s) * length,
               0, b.outward);
    } else if (std::abs(mean) > flat) {
      enter(std::copysign(1.0, mean), a.along);
      lobe.add(density, ends * along + bend, along, length, a.outward, b.outward);
    } else {
      enter(0, a.along);
      tally.add((density.gradient + density.bulk) * (ends * along + bend));
    }
  };

  // Straight links join the ends of the piece to the stations that they stand for.
  const auto link = [&](Index index, const Offset& a, const Offset& b) {
    cover(index, a, b, 0, 0);
    if (std::abs(a.outward + b.outward) > 2 * flat) {
      lobe.jut = lobe.jut.value_or(0) + std::pow(std::max(b.along - a.along, 0.0), 2);
    }
  };
  link(piece.first_step, {0, 0, all.front().heading}, all.front());
  for (Index i = 0; i < piece.steps; ++i) {
    const Index index = contour.wrap(piece.first_step + i);
    cover(index, all[i], all[i + 1], contour.steps[index].length, contour.steps[index].bulge);
    if (error + counted_share * tally.gross > limit) return std::numeric_limits<double>::infinity();
  }
  link(contour.wrap(piece.first_step + piece.steps - 1), all.back(),
       {piece.length(), 0, all.back().heading});
  lobe.settle(dirichlet, tally);
  tally.add(length_term);
  return error + tally.total();
}

// The topological derivative of an ellipse, written in terms that any shape has. In a filled hole,
// the field round the real one would hold pi / 4 times the squared flux that crosses it. Round a
// hole that is there, the spread of the field along its rim tells the same.
double hole_error(const Contour& hole, const problem::Physics& physics,
                  const solve::Solution& solution, bool filled) {
  struct Sample {
    solve::FieldSample field;
    Vec2 flow;  ///< conductivity times the normal and the length
    double length = 0;
  };
  std::vector<Sample> samples;
  double perimeter = 0;
  double bulk = 0;
  double pocket = 0;
  double conductivity = 0;
  double gradients = 0;
  double state_outflow = 0;
  double adjoint_outflow = 0;
  for (Index i = 0; i < hole.size(); ++i) {
    const Vec2 point = hole.middle(i);
    const double length = hole.steps[i].length;
    const solve::FieldSample field = solution.at(point);
    const problem::Material m = physics.material(point);
    const problem::Integrand integrand = area_integrand(physics, field.state, point);
    const Vec2 flow = m.conductivity * left_of(hole.station(i + 1) - hole.station(i));
    samples.push_back({field, flow, length});
    perimeter += length;
    bulk += length * (integrand.value + (m.source - m.reaction * field.state) * field.adjoint);
    pocket += length * std::abs(m.source * integrand.slope) / m.conductivity;
    conductivity += length * m.conductivity;
    gradients += length * m.conductivity * dot(field.state_gradient, field.adjoint_gradient);
    state_outflow += dot(flow, field.state_gradient);
    adjoint_outflow += dot(flow, field.adjoint_gradient);
  }
  conductivity /= perimeter;
  Range state;
  Range adjoint;
  double state_stream = 0;
  double adjoint_stream = 0;
  for (const Sample& s : samples) {
    state_stream += dot(s.flow, s.field.state_gradient) - state_outflow * s.length / perimeter;
    adjoint_stream +=
        dot(s.flow, s.field.adjoint_gradient) - adjoint_outflow * s.length / perimeter;
    state.add(filled ? state_stream / conductivity : s.field.state);
    adjoint.add(filled ? adjoint_stream / conductivity : s.field.adjoint);
  }
  const double area = -hole.area();
  const double roundness = 4 * pi * area / (perimeter * perimeter);
  const double wake = pi / 4 * conductivity * state.width() * adjoint.width();

  Tally tally;
  tally.add(area * bulk / perimeter);
  tally.add(std::copysign(0.15 * area * area * pocket / perimeter, bulk));
  tally.add(-std::copysign(
      filled ? wake + std::abs(area * gradients / perimeter) : wake / (1 + roundness), gradients));
  return tally.total();
}

}  // namespace defeature::adapt::pieces
