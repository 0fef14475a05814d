#include "solve/triangles/defects.h"

#include "outline/polyline.h"

namespace defeature::solve::triangles {
namespace {

using problem::ConditionKind;
using problem::Physics;
using problem::QuantityKind;

/// Data that vary are probed on pieces no longer than these shares of the face's size, with five
/// points each way. Detail that falls between those is seen by chance.
constexpr double area_probe_share = 0.03;
constexpr double side_probe_share = 0.004;

/// At a jump both rules err, and may differ by only this much less than either is off.
constexpr double jump_factor = 3.3;

/// The solution on one triangle.
class Element {
 public:
  Element(const Mesh& mesh, Index triangle, const Space& space, const Physics& physics,
          const Fields& fields)
      : physics_(physics), map_(mesh.map(triangle)) {
    const Space::Local local = space.local(mesh, triangle);
    state_ = local.gather(fields.state);
    adjoint_ = local.gather(fields.adjoint);
  }

  /// The shape derivative's bound for what a side misses of the true curve.
  double rim_error(std::size_t side, const Rim& rim, problem::ConditionId condition) const {
    if (rim.area_defect == 0) return 0;
    const Shapes& at = side_rule(side)[side_rule(side).size() / 2];
    const TriangleMap::Jet jet = map_(at.at);
    const problem::Material material = physics_.material(jet.point);
    const double u = value_at(at, state_);
    const double p = value_at(at, adjoint_);
    double per_area = material.conductivity * norm(jet.gradient(slope_at(at, state_))) *
                          norm(jet.gradient(slope_at(at, adjoint_))) +
                      std::abs((material.source - material.reaction * u) * p);
    double per_length = 0;
    if (physics_.kind(condition) == ConditionKind::flux) {
      const problem::Flux flux = physics_.flux(condition, jet.point);
      per_length = std::abs((flux.load - flux.transfer * u) * p);
    }
    if (physics_.carries_quantity(condition)) {
      per_length += std::abs(physics_.integrand(u, jet.point).value);
    } else if (physics_.quantity_kind() == QuantityKind::face) {
      per_area += std::abs(physics_.integrand(u, jet.point).value);
    }
    const double chord = norm(side_tangent(jet, side));
    const double lost_bulge =
        map_.straight() ? (std::abs(rim.even) + std::abs(rim.odd)) * chord / 6 : 0;
    return per_area * (rim.area_defect + lost_bulge * chord) +
           per_length * (rim.length_defect + 6 * lost_bulge * lost_bulge / chord);
  }

  /// By how much, with its sign, the Lagrangian's terms over the triangle change with a closer
  /// rule.
  double area_quadrature_error(double probe) const {
    const bool counts = in_quantity();
    const bool varies = !physics_.uniform_material();
    if (!counts && !varies) return 0;
    const auto integrate = [&](std::span<const Shapes> rule) {
      double sum = 0;
      for (const Shapes& q : rule) {
        const TriangleMap::Jet jet = map_(q.at);
        const double measure = q.weight * jet.determinant();
        const double u = value_at(q, state_);
        if (counts) sum += measure * physics_.integrand_value(u, jet.point);
        if (!varies) continue;
        const problem::Material m = physics_.material(jet.point);
        sum += measure * ((m.source - m.reaction * u) * value_at(q, adjoint_) -
                          m.conductivity * dot(jet.gradient(slope_at(q, state_)),
                                               jet.gradient(slope_at(q, adjoint_))));
      }
      return sum;
    };
    const auto& c = map_.corners();
    const double longest =
        std::max({distance(c[0], c[1]), distance(c[1], c[2]), distance(c[2], c[0])});
    return integrate(closed_area_rule(static_cast<int>(longest / probe) + 1)) -
           integrate(area_rule());
  }

  /// The same along a side, without sign, where it also counts Dirichlet data that the state
  /// misses.
  double side_quadrature_error(std::size_t side, problem::ConditionId condition,
                               double probe) const {
    const ConditionKind kind = physics_.kind(condition);
    const auto integrate = [&](std::span<const Shapes> rule) {
      std::array<double, 3> sums{};
      for (const Shapes& q : rule) {
        const TriangleMap::Jet jet = map_(q.at);
        const Vec2 along = q.weight * side_tangent(jet, side);
        const double u = value_at(q, state_);
        if (physics_.carries_quantity(condition))
          sums[0] += norm(along) * physics_.integrand_value(u, jet.point);
        if (kind == ConditionKind::flux) {
          const problem::Flux flux = physics_.flux(condition, jet.point);
          sums[1] += norm(along) * (flux.load - flux.transfer * u) * value_at(q, adjoint_);
        } else if (kind == ConditionKind::dirichlet) {
          sums[2] += (physics_.dirichlet(condition, jet.point) - u) *
                     physics_.material(jet.point).conductivity *
                     cross(along, jet.gradient(slope_at(q, adjoint_)));
        }
      }
      return sums;
    };
    const double length = distance(map_.corners()[side], map_.corners()[(side + 1) % 3]);
    const auto usual = integrate(side_rule(side));
    const auto close = integrate(closed_side_rule(side, static_cast<int>(length / probe) + 1));
    return std::abs(close[0] - usual[0]) + std::abs(close[1] - usual[1]) + std::abs(close[2]);
  }

 private:
  /// A triangle that the polygon cuts counts if any of it is inside.
  bool in_quantity() const {
    if (physics_.quantity_kind() != QuantityKind::polygon)
      return physics_.quantity_kind() == QuantityKind::face;
    return !clipped_rule(TriangleMap(map_.corners()), physics_.polygon()).empty();
  }

  const Physics& physics_;
  TriangleMap map_;
  std::array<double, cubic_count> state_{};
  std::array<double, cubic_count> adjoint_{};
};

}  // namespace

void add_defects(const Mesh& mesh, const Space& space, const Physics& physics, Fields& fields) {
  // Constant data can only be rough through the integrand's u, which one piece shows.
  const double size = physics.uniform_data() ? std::numeric_limits<double>::infinity()
                                             : outline::bounds(mesh.points).diagonal();
  std::vector<double> in_area(mesh.triangles.size());
  std::vector<double> on_sides(mesh.triangles.size());
  double net = 0;
  double gross = 0;
  double squares = 0;
  for (Index t = 0; t < mesh.triangles.size(); ++t) {
    const Element element(mesh, t, space, physics, fields);
    in_area[t] = element.area_quadrature_error(area_probe_share * size);
    net += in_area[t];
    gross += std::abs(in_area[t]);
    squares += in_area[t] * in_area[t];
    for_each_rim(mesh, t, [&](std::size_t side, problem::ConditionId condition) {
      fields.errors[t] +=
          element.rim_error(side, mesh.rims[mesh.triangles[t].rims[side]], condition);
      on_sides[t] += element.side_quadrature_error(side, condition, side_probe_share * size);
    });
  }
  // The many triangles along a jump err with random signs, and so add up as a random walk does.
  const double share =
      gross > 0 ? std::min(1.0, (std::abs(net) + 3 * std::sqrt(squares)) / gross) : 1;
  for (Index t = 0; t < mesh.triangles.size(); ++t) {
    const double quadrature = share * std::abs(in_area[t]) + on_sides[t];
    fields.rough.push_back(quadrature > fields.errors[t]);
    fields.errors[t] += jump_factor * quadrature;
  }
}

}  // namespace defeature::solve::triangles
