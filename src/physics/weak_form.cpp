// A load case at a point. With L millimetres to the problem's unit, each gradient takes a factor L,
// each integral over the face 1 / L^2, and each one along the boundary 1 / L.

#include <numbers>
#include <utility>

#include "physics/load_case.h"

namespace defeature::physics {
namespace {

using problem::Action;

/// Nearer to the axis than this share of the face's size, a field takes its limit there.
constexpr double limit_share = 1e-4;
/// Nitsche's penalty, in stiffnesses over the element's depth. On a straight cubic element 40 keeps
/// the matrix definite; the rest is for curved ones.
constexpr double nitsche_penalty = 200;
/// The axis is straight, so any penalty holds it without locking.
constexpr double axis_penalty = 1e6;

}  // namespace

Medium::Medium(const LoadCase& load_case, Vec2 anchor)
    : case_(load_case),
      anchor_(anchor),
      uniform_(!load_case.axis_ && load_case.equation_->is_homogeneous()),
      uniform_matrix_(uniform_) {
  std::ranges::copy(case_.data_, data_.begin());
  for (std::size_t r = case_.regions_.size(); r-- > 0;) {
    const LoadCase::Region& region = case_.regions_[r];
    if (!region.zone.contains(anchor)) continue;
    for (std::size_t k = 0; k < most_keys; ++k) {
      if (!region.data[k].empty()) data_[k] = region.data[k];
    }
  }
  for (std::size_t k = 0; k < most_keys; ++k) {
    if (std::ranges::all_of(data_[k], &problem::Datum::uniform)) {
      spot_.data[k] = evaluate(std::exchange(data_[k], {}), {anchor, anchor});
    } else {
      uniform_ = false;
      if (case_.words_.keys[k].role != problem::Key::Role::load) uniform_matrix_ = false;
    }
  }
}

const Spot& Medium::spot(const Vec2& point) const {
  if (point == last_point_) return spot_;
  last_point_ = point;
  const double unit = case_.frame_.unit();
  Spot& spot = spot_;
  spot.point = (point - case_.centre_) / unit;
  if (uniform_) return spot;
  for (std::size_t k = 0; k < most_keys; ++k) {
    if (!data_[k].empty()) spot.data[k] = evaluate(data_[k], {point, anchor_});
  }
  if (const auto& axis = case_.axis_) {
    spot.radius = std::max(0.0, axis->radius(point)) / unit;
    spot.outward = axis->outward;
    spot.on_axis = spot.radius < limit_share * case_.frame_.extent().diagonal();
  }
  return spot;
}

double Medium::breadth(const Spot& spot) const {
  if (case_.axis_) return 2 * std::numbers::pi * spot.radius;
  return case_.thickness_ ? spot.data[*case_.thickness_].x : 1;
}

Jet Medium::rescaled(Jet jet) const {
  const double unit = case_.frame_.unit();
#pragma GCC unroll 6
  for (std::size_t i = 0; i < jet_size; ++i) jet[i] *= i % slots == 0 ? 1 : unit;
  return jet;
}

Terms Medium::terms(Vec2 point) const {
  const Spot& here = spot(point);
  const double weight = breadth(here) / (case_.frame_.unit() * case_.frame_.unit());
  const Jet scales = rescaled(Jet{1, 1, 1, 1, 1, 1});
  Terms terms = case_.equation_->terms(here);
  for (std::size_t i = 0, used = slots * case_.components(); i < used; ++i) {
    for (std::size_t j = 0; j < jet_size; ++j) terms.matrix[i][j] *= weight * scales[i] * scales[j];
    terms.load[i] *= weight * scales[i];
  }
  terms.mass *= weight;
  return terms;
}

Linear Medium::field(std::size_t index, const Vec2& point, const Jet& jet) const {
  const Linear result = case_.equation_->field(index, spot(point), rescaled(jet));
  return {result.value, rescaled(result.slope)};
}

bool LoadCase::has_volume_load() const {
  const auto is_zero = [](const problem::Datum& datum) { return datum.expression().is_zero(); };
  for (std::size_t k = 0; k < words_.keys.size(); ++k) {
    if (words_.keys[k].role != problem::Key::Role::load) continue;
    const auto loads = [&](const Region& region) {
      return !std::ranges::all_of(region.data[k], is_zero);
    };
    if (!std::ranges::all_of(data_[k], is_zero) || std::ranges::any_of(regions_, loads))
      return true;
  }
  return !equation_->is_homogeneous();
}

Vec2 LoadCase::displacement(const Motion& motion, Vec2 point) const {
  const std::vector<Vec2> motions = equation_->rigid_motions((point - centre_) / frame_.size());
  Vec2 sum;
  for (std::size_t k = 0; k < motions.size(); ++k) sum += motion[k] * motions[k];
  return sum;
}

Vec2 LoadCase::given(ConditionId id, const Site& site) const {
  return evaluate(condition(id).values, site);
}

EdgeLoad LoadCase::edge_load(ConditionId id, const Medium& medium, const Site& site,
                             std::span<const double> areas) const {
  const Condition& entry = condition(id);
  if (entry.idle || entry.hold != Hold::free) return {};
  const double weight =
      (takes_scale(id) ? scale(id) : 1) * medium.breadth(site.point) / frame_.unit();
  if (entry.action == Action::transfer) {
    const double transfer = weight * entry.values[0](site);
    return {.load = {transfer * entry.values[1](site), 0}, .transfer = transfer};
  }
  const Vec2 value = weight * evaluate(entry.values, site);
  if (entry.action == Action::pressure) return {.pressure = value.x};
  return {entry.action == Action::total && !areas.empty() ? value / areas[own(id)] : value};
}

Terms LoadCase::edge_terms(ConditionId id, const Medium& medium, const EdgePoint& at,
                           std::span<const double> areas) const {
  Terms terms;
  const Hold hold = condition(id).hold;
  if (hold == Hold::free) {
    const EdgeLoad edge = edge_load(id, medium, at.site, areas);
    const Vec2 load = edge.on(at.normal, {});
    terms.load = {load.x, 0, 0, load.y};
    terms.matrix[0][0] = edge.transfer;
    return terms;
  }
  if (components() == 1) return terms;
  // Nitsche's method holds the normal displacement, and needs no normal at a node. So it follows a
  // curved edge, where a constraint on the nodes would converge to the wrong answer.
  const auto [x, y] = at.normal;
  const Jet displacement{x, 0, 0, y};
  const Jet stretch{0, x * x, x * y, 0, x * y, y * y};
  const Jet traction =
      medium.terms(hold == Hold::axis ? medium.anchor() : at.site.point).times(stretch);
  const double penalty = hold == Hold::axis ? axis_penalty : nitsche_penalty;
  terms.add_product(penalty * inner(traction, stretch) / at.depth, displacement, displacement);
  if (hold == Hold::axis) return terms;
  terms.add_product(-1, traction, displacement);
  terms.add_product(-1, displacement, traction);
  return terms;
}

}  // namespace defeature::physics
