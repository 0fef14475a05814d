#include "solve/basis.h"

#include <numeric>

#include "linalg/simd.h"

namespace defeature::solve {
namespace {

using physics::slots;

/// Gauss points along a side: exact for products of two cubics on a straight one, with room to
/// spare.
constexpr int side_points = 6;
/// Where the map's determinant is below this share of that at the centre, gradients are 0 / 0.
/// They are then taken this share of the way toward the centre.
constexpr double degenerate_share = 0.05;
constexpr double retreat_share = 0.1;

void add_row(Row& __restrict sum, double factor, const Row& __restrict term) {
  for (std::size_t k = 0; k < most_shapes; ++k) sum[k] += factor * term[k];
}

struct AddProducts {
  template <std::size_t Lanes>
  static void run(const std::array<std::array<double, slots>, slots>& factors, const Shapes& shapes,
                  Form::Block& block) {
    for (std::size_t i = 0; i < slots; ++i) {
      if (factors[i] == std::array<double, slots>{}) continue;
      Row trial{};
      for (std::size_t j = 0; j < slots; ++j) add_row(trial, factors[i][j], shapes.rows[j]);
      for (std::size_t f = 0; f < most_shapes; ++f) add_row(block[f], shapes.rows[i][f], trial);
    }
  }
};

struct AddBlock {
  template <std::size_t Lanes>
  static void run(double factor, const Form::Block& term, Form::Block& sum) {
    for (std::size_t f = 0; f < most_shapes; ++f) add_row(sum[f], factor, term[f]);
  }
};

}  // namespace

Jet Sample::jet(const Local& field, std::size_t components) const {
  Jet result{};
  for (std::size_t c = 0; c < components; ++c) {
    const auto& [value, du, dv] = shapes->rows;
    const Vec2 gradient = product(du, field[c]) * of_u + product(dv, field[c]) * of_v;
    result[slots * c] = product(value, field[c]);
    result[slots * c + 1] = gradient.x;
    result[slots * c + 2] = gradient.y;
  }
  return result;
}

void Sample::add_moments(double factor, const Jet& slope, std::size_t components,
                         Local& moments) const {
  for (std::size_t c = 0; c < components; ++c) {
    const Vec2 gradient = physics::gradient_of(slope, c);
    add_row(moments[c], factor * slope[slots * c], shapes->rows[0]);
    if (gradient == Vec2{}) continue;
    add_row(moments[c], factor * dot(gradient, of_u), shapes->rows[1]);
    add_row(moments[c], factor * dot(gradient, of_v), shapes->rows[2]);
  }
}

// NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): only the blocks in use are cleared
Form::Form(std::size_t components) : components_(components) {
  std::fill_n(blocks_.begin(), components * components, Block{});
}

void Form::add(const Sample& sample, const physics::Terms& terms) {
  for (std::size_t test = 0; test < components_; ++test) {
    for (std::size_t trial = 0; trial < components_; ++trial) {
      const auto factors = sample.pull_back(terms, test, trial);
      linalg::simd::run<AddProducts>(linalg::simd::widest(), factors, *sample.shapes,
                                     block(test, trial));
    }
  }
}

void Form::add(std::size_t test, std::size_t trial, double factor, const Block& term) {
  if (factor != 0)
    linalg::simd::run<AddBlock>(linalg::simd::widest(), factor, term, block(test, trial));
}

physics::Terms Bilinear::at(Vec2 point) const {
  physics::Terms terms = medium.terms(point);
  if (is_mass) terms.matrix = {Jet{terms.mass}};
  return terms;
}

void Basis::set_elements(std::vector<Vec2> anchors, std::vector<Side> sides) {
  anchors_ = std::move(anchors);
  sides_ = std::move(sides);
  first_sides_.assign(anchors_.size() + 1, 0);
  for (const Side& side : sides_) ++first_sides_[side.element + 1];
  std::partial_sum(first_sides_.begin(), first_sides_.end(), first_sides_.begin());
}

std::span<const Side> Basis::sides(std::size_t element) const {
  return sides().subspan(first_sides_[element], first_sides_[element + 1] - first_sides_[element]);
}

Rule Basis::place_own(std::size_t element, std::vector<Shapes> points) const {
  auto own = std::make_unique<const std::vector<Shapes>>(std::move(points));
  Rule rule = place(element, *own);
  rule.shapes = std::move(own);
  return rule;
}

Rule Basis::zone_rule(std::size_t element, const outline::Zone& zone) const {
  return zone.contains(anchor(element)) ? area_rule(element) : Rule{};
}

Rule Basis::side_rule(const Side& side, std::span<const spline::QuadraturePoint> points) const {
  if (points.empty()) points = spline::gauss_legendre(side_points);
  std::vector<Shapes> along;
  along.reserve(points.size());
  for (const auto& q : points) along.push_back(shapes(lerp(side.from, side.to, q.at), q.weight));
  Rule rule = place_own(side.element, std::move(along));
  const Vec2 step = side.to - side.from;
  for (Sample& sample : rule.samples) {
    // The gradient of the parameter that is constant along the side and grows outward.
    const Vec2 outward = step.y * sample.of_u - step.x * sample.of_v;
    sample.weight *= norm(outward);
    sample.normal = normalized(outward);
    sample.depth = std::max(std::abs(step.x), std::abs(step.y)) / norm(outward);
  }
  return rule;
}

Vec2 Basis::anchor(const Side& side) const {
  const Shapes middle{lerp(side.from, side.to, 0.5)};
  return place(side.element, {&middle, 1}).samples.front().point;
}

Probe::Probe(const Basis& basis, const Place& place)
    : element_(place.element),
      rule_(basis.place_own(element_, {basis.shapes(place.local, 0), {basis.centre()}})) {
  if (sample().determinant >= degenerate_share * rule_.samples.back().determinant) return;
  const Vec2 point = sample().point;
  rule_ = basis.place_own(element_,
                          {basis.shapes(lerp(place.local, basis.centre(), retreat_share), 0)});
  step_ = point - sample().point;
}

Local Probe::moments(Jet slope, std::size_t components) const {
  for (std::size_t c = 0; c < components; ++c) {
    slope[slots * c + 1] += slope[slots * c] * step_.x;
    slope[slots * c + 2] += slope[slots * c] * step_.y;
  }
  Local result{};
  sample().add_moments(1, slope, components, result);
  return result;
}

}  // namespace defeature::solve
