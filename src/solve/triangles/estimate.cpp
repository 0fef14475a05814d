#include "solve/triangles/estimate.h"

#include <numeric>

#include "solve/galerkin.h"

namespace defeature::solve::triangles {
namespace {

/// Quartics alone see about this share of the error, least of it at a singular corner.
constexpr double saturation = 0.22;
constexpr std::size_t quartic_count = shape_count - cubic_count;

/// The ratio of the stiffness in stretch to that in shear up to which this holds: nu = 0.3.
constexpr double usual_contrast = 3.5;

/// One function alone must change the volume, so it sees less of the error in a material that
/// resists that. At nu = 0.49 this is 3.8.
double stiffening(const physics::Terms& terms) {
  return std::sqrt(std::max(1.0, terms.matrix[1][1] / terms.matrix[2][2] / usual_contrast));
}

/// a(v, v) for one function, times any vector of components.
struct Energy {
  double xx = 0;
  double xy = 0;
  double yy = 0;

  double of(Vec2 v) const { return xx * v.x * v.x + 2 * xy * v.x * v.y + yy * v.y * v.y; }
  Vec2 balance(Vec2 load) const {
    if (yy == 0) return {load.x / xx, 0};
    return Vec2{yy * load.x - xy * load.y, xx * load.y - xy * load.x} / (xx * yy - xy * xy);
  }
};

/// The fields of one system, tested with the quartic functions.
class Quartics {
 public:
  Quartics(const Space& space, const Fields& fields, const physics::System& system,
           const std::vector<bool>& fixed)
      : space_(space),
        fields_(fields),
        case_(*system.cases.front()),
        components_(case_.components()),
        fixed_(fixed),
        own_(space.element_count()),
        whole_(space.full_size() - space.size()),
        residuals_(fields.all.size()) {
    for (std::size_t k = 0; k < fields.all.size(); ++k) {
      const Field& field = fields.all[k];
      if (field.system != &system) continue;
      members_.push_back(k);
      residuals_[k].resize(whole_.size());
      for (std::size_t f = 0; f < whole_.size() && !field.load.empty(); ++f)
        residuals_[k][f] = entry(field.load, space.size() + f);
    }
    for (std::size_t t = 0; t < space.element_count() && !members_.empty(); ++t) add_triangle(t);
  }

  const std::vector<std::size_t>& members() const { return members_; }

  /// The energy norm of a field's error on each triangle.
  std::vector<double> norms(std::size_t field) const {
    std::vector<Vec2> corrections(whole_.size());
    for (std::size_t f = 0; f < whole_.size(); ++f) {
      const std::size_t function = space_.size() + f;
      corrections[f] = fixed_[function] ? entry(fields_.all[field].coefficients, function)
                                        : whole_[f].balance(residuals_[field][f]);
    }
    std::vector<double> result(own_.size());
    for (std::size_t t = 0; t < own_.size(); ++t) {
      const Space::Functions functions = space_.functions(t);
      for (std::size_t i = 0; i < quartic_count; ++i)
        result[t] += own_[t][i].of(corrections[functions.index[cubic_count + i] - space_.size()]);
      result[t] = std::sqrt(std::abs(result[t]) / saturation);
    }
    return result;
  }

  /// Adds the given values that the cubics miss, against the adjoint's flux.
  void add_misfit(std::size_t state, std::size_t adjoint, std::vector<double>& errors) const {
    for (const Side& side : space_.sides()) {
      if (case_.condition(side.condition).hold != physics::Hold::fixed) continue;
      const Space::Functions functions = space_.functions(side.element);
      for (const Index f : std::span(functions.index).subspan(cubic_count)) {
        if (fixed_[f])
          errors[side.element] += std::abs(dot(entry(fields_.all[state].coefficients, f),
                                               residuals_[adjoint][f - space_.size()]));
      }
    }
  }

 private:
  Vec2 entry(const Vector& vector, std::size_t function) const {
    return {vector[components_ * function],
            components_ > 1 ? vector[components_ * function + 1] : 0};
  }

  void add_triangle(std::size_t t) {
    const physics::Medium medium(case_, space_.anchor(t));
    Form form = space_.form(t, {medium, components_});
    add_side_terms(space_, t, case_, form);
    const Space::Functions functions = space_.functions(t);
    const double unseen = components_ > 1 ? stiffening(medium.terms(medium.anchor())) : 1;
    for (std::size_t i = 0; i < quartic_count; ++i) {
      const std::size_t s = cubic_count + i;
      Energy& own = own_[t][i] = {form.block(0, 0)[s][s]};
      if (components_ > 1) own = {own.xx, form.block(0, 1)[s][s], form.block(1, 1)[s][s]};
      Energy& whole = whole_[functions.index[s] - space_.size()];
      whole = {whole.xx + own.xx, whole.xy + own.xy, whole.yy + own.yy};
      own = {unseen * own.xx, unseen * own.xy, unseen * own.yy};
    }
    std::optional<Form> mass;
    for (const std::size_t k : members_) {
      const Field& field = fields_.all[k];
      if (field.eigenvalue != 0 && !mass) mass = space_.form(t, {medium, 1, true});
      const Local u = space_.gather(t, field.coefficients, components_);
      for (std::size_t s = cubic_count; s < shape_count; ++s) {
        std::array<double, physics::most_components> applied{};
        for (std::size_t a = 0; a < components_; ++a) {
          for (std::size_t b = 0; b < components_; ++b)
            applied[a] += product(form.block(a, b)[s], u[b]);
          if (mass && field.eigenvalue != 0)
            applied[a] -= field.eigenvalue * product(mass->block(0, 0)[s], u[a]);
        }
        residuals_[k][functions.index[s] - space_.size()] -= Vec2{applied[0], applied[1]};
      }
    }
  }

  const Space& space_;
  const Fields& fields_;
  const physics::LoadCase& case_;
  std::size_t components_;
  const std::vector<bool>& fixed_;
  std::vector<std::size_t> members_;                    ///< the system's fields
  std::vector<std::array<Energy, quartic_count>> own_;  ///< on each triangle
  std::vector<Energy> whole_;                           ///< of each quartic function
  std::vector<std::vector<Vec2>> residuals_;            ///< for each field and quartic function
};

}  // namespace

Errors estimate_errors(const Space& space, const physics::Model& model, const Fields& fields) {
  Errors errors{{model.goals().size(), std::vector<double>(space.element_count())},
                std::vector<std::vector<double>>(fields.all.size())};
  for (std::size_t s = 0; s < model.systems().size(); ++s) {
    const Quartics quartics(space, fields, model.systems()[s], fields.fixed_functions[s]);
    for (const std::size_t k : quartics.members()) errors.of_fields[k] = quartics.norms(k);
    for (const std::size_t g : model.systems()[s].goals) {
      const Outcome& outcome = fields.outcomes[g];
      if (!outcome.state || !outcome.adjoint) continue;
      std::vector<double>& shares = errors.of_goals[g];
      for (std::size_t t = 0; t < shares.size(); ++t)
        shares[t] = std::abs(outcome.adjoint_factor) * errors.of_fields[*outcome.state][t] *
                    errors.of_fields[*outcome.adjoint][t];
      quartics.add_misfit(*outcome.state, *outcome.adjoint, shares);
    }
  }
  return errors;
}

}  // namespace defeature::solve::triangles
