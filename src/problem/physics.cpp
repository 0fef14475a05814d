#include "problem/physics.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <optional>
#include <set>

#include "problem/expression.h"
#include "problem/fault.h"
#include "problem/region.h"
#include "problem/selectors.h"

namespace defeature::problem {
namespace {

enum class Range { any, not_negative, positive };

bool admits(Range range, double value) {
  if (!std::isfinite(value)) return false;
  return range == Range::any || value > 0 || (range == Range::not_negative && value == 0);
}

/// One function of the weak form.
struct Datum {
  Expression expression;
  Range range = Range::any;
};

struct Condition {
  std::string name;
  ConditionKind kind = ConditionKind::insulated;
  Datum value;                       ///< u, the flux, or Robin's ambient value
  std::optional<Datum> coefficient;  ///< of a Robin condition
  bool carries_quantity = false;
};

/// Few problems need the region, and copies of a Physics share it.
struct LazyRegion {
  std::once_flag made;
  std::unique_ptr<const Region> region;
};

Datum make_datum(const Problem& problem, const Box3& extent, const Formula& formula,
                 const std::string& key, Range range = Range::any) {
  return {Expression(formula, key, Role::data, extent, problem.origin), range};
}

std::vector<Condition> make_conditions(const Problem& problem, const Box3& extent) {
  const auto datum = [&](const Formula& formula, const char* key, Range range = Range::any) {
    return make_datum(problem, extent, formula, key, range);
  };
  std::vector<Condition> conditions;
  for (const Boundary& boundary : problem.boundaries) {
    const std::string name = boundary_name(problem, conditions.size());
    if (const auto* fixed = std::get_if<Dirichlet>(&boundary.condition)) {
      conditions.push_back({name, ConditionKind::dirichlet, datum(fixed->value, "dirichlet")});
    } else if (const auto* robin = std::get_if<Robin>(&boundary.condition)) {
      conditions.push_back({name, ConditionKind::flux, datum(robin->ambient, "ambient"),
                            datum(robin->coefficient, "coefficient", Range::not_negative)});
    } else {
      const Formula& flux = std::get<Neumann>(boundary.condition).flux;
      conditions.push_back({name, ConditionKind::flux, datum(flux, "neumann")});
    }
    Condition& added = conditions.back();
    const Datum& factor = added.coefficient ? *added.coefficient : added.value;
    if (added.kind == ConditionKind::flux && factor.expression.is_zero()) {
      added.kind = ConditionKind::insulated;
    }
  }
  conditions.push_back({"insulated", ConditionKind::insulated, datum({}, "neumann")});
  return conditions;
}

}  // namespace

// In the plane the conduction term is the same in any unit. With L millimetres to the problem's
// unit, every other integral over the face takes 1 / L^2, and every one along the boundary 1 / L.
struct Physics::Compiled {
  std::shared_ptr<const Face> face;
  double per_length = 1;
  Datum conductivity;
  Datum reaction;
  Datum source;
  Expression integrand;
  std::vector<Condition> conditions;
  std::vector<ConditionId> edge_conditions;
  QuantityKind quantity_kind = QuantityKind::face;
  std::vector<Vec2> polygon;
  /// No datum is negative, so by the maximum principle a negative u is the solver's error.
  bool state_not_negative = true;
  std::shared_ptr<LazyRegion> lazy_region = std::make_shared<LazyRegion>();

  Compiled(const Problem& problem, const Face& original, const Box3& extent)
      : face(std::make_shared<Face>(original)),
        per_length(1 / problem.unit),
        conductivity(
            make_datum(problem, extent, problem.conductivity, "conductivity", Range::positive)),
        reaction(make_datum(problem, extent, problem.reaction, "reaction", Range::not_negative)),
        source(make_datum(problem, extent, problem.source, "source")),
        integrand(problem.quantity.integrand, "integrand", Role::integrand, extent, problem.origin),
        conditions(make_conditions(problem, extent)),
        edge_conditions(select_edges(problem, original, extent)) {
    place_quantity(problem);
    survey(problem);
  }

  const Region& region() const {
    std::call_once(lazy_region->made,
                   [&] { lazy_region->region = std::make_unique<Region>(*face, edge_conditions); });
    return *lazy_region->region;
  }

  bool uniform_material() const {
    return !conductivity.expression.uses_point() && !reaction.expression.uses_point() &&
           !source.expression.uses_point();
  }

  Vec3 to_problem(Vec2 point) const { return per_length * face->plane.to_model(point); }

  double quantity_scale() const {
    return per_length * (quantity_kind == QuantityKind::boundary ? 1 : per_length);
  }

  /// May move `u` and `point` into the integrand's domain.
  double unscaled_integrand(double& u, Vec2& point) const {
    const double value = integrand(to_problem(point), u);
    return std::isfinite(value) ? value : recover_integrand(u, point);
  }

  std::string describe(Vec2 point) const {
    const Vec3 p = to_problem(point);
    return fmt::format("x = {:.6g}, y = {:.6g}, z = {:.6g}", p.x, p.y, p.z);
  }

  [[noreturn]] void refuse(const Datum& datum, Vec2 point) const {
    const double value = datum.expression(to_problem(point));
    const char* need = !std::isfinite(value)            ? "a finite number"
                       : datum.range == Range::positive ? "positive"
                                                        : "zero or positive";
    const std::string place = datum.expression.uses_point() ? " at " + describe(point) : "";
    const std::string found = std::isnan(value) ? "undefined" : fmt::format("{:g}", value);
    datum.expression.fail(fmt::format("must be {}, but is {}{}", need, found, place));
  }

  /// A simplified face reaches beyond the original, where data need not make sense. There they
  /// continue from the original's boundary.
  double recover(const Datum& datum, Vec2 point, std::optional<ConditionId> condition) const {
    if (!condition && region().well_inside(point)) refuse(datum, point);
    const Vec2 inside = region().nearest_inside(point, condition);
    const double value = datum.expression(to_problem(inside));
    if (!admits(datum.range, value)) refuse(datum, inside);
    return value;
  }

  double evaluate(const Datum& datum, Vec2 point, std::optional<ConditionId> condition = {}) const {
    if (!datum.expression.uses_point()) return datum.expression({});
    const double value = datum.expression(to_problem(point));
    return admits(datum.range, value) ? value : recover(datum, point, condition);
  }

  void place_quantity(const Problem& problem) {
    const Quantity& quantity = problem.quantity;
    const auto wrong = [&](const std::string& cause) {
      return fault(problem.origin, quantity.line, cause);
    };
    if (!quantity.polygon.empty()) {
      if (!quantity.boundary.empty())
        throw wrong("give the quantity a boundary or a polygon, not both");
      quantity_kind = QuantityKind::polygon;
      polygon = place_polygon(problem, face->plane, region());
    }
    if (quantity.boundary.empty()) return;
    quantity_kind = QuantityKind::boundary;
    std::set<std::string> names;
    for (Condition& condition : conditions) {
      condition.carries_quantity = condition.name == quantity.boundary;
      names.insert(condition.name);
    }
    if (std::none_of(edge_conditions.begin(), edge_conditions.end(),
                     [&](ConditionId id) { return conditions[id].carries_quantity; })) {
      throw wrong(fmt::format("the quantity is on boundary '{}', {}", quantity.boundary,
                              names.contains(quantity.boundary)
                                  ? "which has no edge"
                                  : fmt::format("but the names are {}", fmt::join(names, ", "))));
    }
  }

  /// The least and greatest value of a datum at points of the face; zeros if there are none.
  std::pair<double, double> sample(const Datum& datum, std::span<const Vec2> points,
                                   std::optional<ConditionId> condition = {}) const {
    if (!datum.expression.uses_point()) {
      if (!admits(datum.range, datum.expression({}))) refuse(datum, {});
      points = points.first(std::min<std::size_t>(points.size(), 1));
    }
    std::pair<double, double> range{0, 0};
    for (const Vec2 point : points) {
      if (condition && std::isinf(datum.expression(to_problem(point)))) refuse(datum, point);
      const double value = evaluate(datum, point, condition);
      range = {std::min(range.first, value), std::max(range.second, value)};
    }
    return range;
  }

  /// A few points on each edge where the data vary, and one for each other condition in use.
  std::vector<std::vector<Vec2>> boundary_points(bool everywhere) const {
    std::vector<std::vector<Vec2>> points(conditions.size());
    std::size_t number = 0;
    for (const Loop& loop : face->loops) {
      for (const Edge& edge : loop) {
        const ConditionId id = edge_conditions[number++];
        const Condition& condition = conditions[id];
        const bool varies =
            everywhere || condition.value.expression.uses_point() ||
            (condition.coefficient && condition.coefficient->expression.uses_point());
        const int count = varies ? 16 : points[id].empty() ? 1 : 0;
        for (int i = 0; i < count; ++i)
          points[id].push_back(edge.curve.point((i + 0.4142) / count));
      }
    }
    return points;
  }

  /// Checks the data at sample points, and that something fixes the level of u.
  void survey(const Problem& problem) {
    bool anchored = false;
    const auto on_boundary = boundary_points(reaction.expression.uses_point());
    for (ConditionId id = 0; id < conditions.size(); ++id) {
      const Condition& condition = conditions[id];
      const std::vector<Vec2>& points = on_boundary[id];
      if (sample(condition.value, points, id).first < 0) state_not_negative = false;
      if (sample(source, points).first < 0) state_not_negative = false;
      if (sample(reaction, points).second > 0) anchored = true;
      if (condition.coefficient && sample(*condition.coefficient, points, id).second > 0) {
        anchored = true;
      }
      if (condition.kind == ConditionKind::dirichlet && !points.empty()) anchored = true;
    }
    std::vector<Vec2> inside;
    if (!uniform_material()) inside = region().grid(anchored ? 12 : 200);
    sample(conductivity, inside);
    if (sample(source, inside).first < 0) state_not_negative = false;
    if (sample(reaction, inside).second > 0 || anchored) return;
    throw fault(problem.origin, problem.boundaries.empty() ? 1 : problem.boundaries.back().line,
                "the problem has no unique solution, since nothing fixes the level of u; give an "
                "edge a dirichlet or robin condition, or the equation a reaction");
  }

  /// Moves `u` and `point` to where the integrand is finite, if they have only strayed from there.
  double recover_integrand(double& u, Vec2& point) const {
    const double given = u;
    if (!std::isfinite(u)) throw NumericalError("the solution is not finite");
    if (state_not_negative) u = std::max(u, 0.0);
    double value = integrand(to_problem(point), u);
    if (!std::isfinite(value) && !region().well_inside(point)) {
      point = region().nearest_inside(point, std::nullopt);
      value = integrand(to_problem(point), u);
    }
    if (std::isfinite(value)) return value;
    integrand.fail(
        fmt::format("is not a finite number for u = {:g} at {}", given, describe(point)));
  }
};

Physics::Physics(const Problem& problem, const Face& face) {
  if (!(problem.unit > 0) || !std::isfinite(problem.unit)) {
    throw fault(problem.origin, 0, "the unit must be a positive number of millimetres");
  }
  compiled_ = std::make_unique<Compiled>(problem, face, extent_of(face, problem.unit));
}

Physics::Physics(const Physics& other) : compiled_(std::make_unique<Compiled>(*other.compiled_)) {}
Physics::~Physics() = default;

const std::vector<ConditionId>& Physics::edge_conditions() const {
  return compiled_->edge_conditions;
}

std::size_t Physics::condition_count() const { return compiled_->conditions.size(); }

const std::string& Physics::name(ConditionId condition) const {
  return compiled_->conditions[condition].name;
}

ConditionKind Physics::kind(ConditionId condition) const {
  return compiled_->conditions[condition].kind;
}

Material Physics::material(Vec2 point) const {
  const Compiled& data = *compiled_;
  const double per_area = data.per_length * data.per_length;
  return {data.evaluate(data.conductivity, point), per_area * data.evaluate(data.reaction, point),
          per_area * data.evaluate(data.source, point)};
}

bool Physics::uniform_material() const { return compiled_->uniform_material(); }

bool Physics::uniform_data() const {
  const auto varies = [](const Condition& condition) {
    return condition.value.expression.uses_point() ||
           (condition.coefficient && condition.coefficient->expression.uses_point());
  };
  return uniform_material() && !compiled_->integrand.uses_point() &&
         std::ranges::none_of(compiled_->conditions, varies);
}

double Physics::dirichlet(ConditionId condition, Vec2 point) const {
  return compiled_->evaluate(compiled_->conditions[condition].value, point, condition);
}

Flux Physics::flux(ConditionId condition, Vec2 point) const {
  const Compiled& data = *compiled_;
  const Condition& entry = data.conditions[condition];
  if (entry.kind != ConditionKind::flux) return {};
  const double value = data.evaluate(entry.value, point, condition);
  if (!entry.coefficient) return {data.per_length * value, 0};
  const double transfer = data.per_length * data.evaluate(*entry.coefficient, point, condition);
  return {transfer * value, transfer};
}

QuantityKind Physics::quantity_kind() const { return compiled_->quantity_kind; }

bool Physics::carries_quantity(ConditionId condition) const {
  return compiled_->conditions[condition].carries_quantity;
}

std::span<const Vec2> Physics::polygon() const { return compiled_->polygon; }

Integrand Physics::integrand(double u, Vec2 point) const {
  const Compiled& data = *compiled_;
  const double value = data.unscaled_integrand(u, point);
  const double scale = data.quantity_scale();
  return {scale * value, scale * slope_by_state(data.integrand, data.to_problem(point), u, value)};
}

double Physics::integrand_value(double u, Vec2 point) const {
  return compiled_->quantity_scale() * compiled_->unscaled_integrand(u, point);
}

}  // namespace defeature::problem
