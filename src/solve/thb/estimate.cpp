// The quantity changes from the coarse space to the fine one by a(du, dp), the energy product of
// the changes in state and adjoint, plus what the finer quadrature sees (Becker and Rannacher).
// Both are taken element by element, without cancellation. If each further halving leaves a share
// q of the error, then q / (1 - q) times the change is still left.

#include "solve/thb/estimate.h"

#include <numeric>

#include "linalg/share_out.h"
#include "solve/galerkin.h"

namespace defeature::solve::thb {
namespace {

/// What is left of the change where the fields are resolved. In the limit it is 1/63.
constexpr double smooth_remainder = 0.1;
/// Halving a patch that is one cell across adds a single knot, and gains less than later halvings.
constexpr double first_margin = 2.5;
/// A singularity pollutes the cells within this many of their diameters.
constexpr double polluted_reach = 1;
constexpr double singular_margin = 1.5;
/// Within a side, a Dirichlet condition overshoots to the next knot, and so converges in jumps.
constexpr double erratic_margin = 2.5;

/// A change of this share of the fields themselves, in the energy norm, means that neither mesh
/// resolves them.
constexpr double unresolved_change = 0.1;

std::size_t quarter_element(const Space& coarse, const Space& fine, std::size_t element,
                            int quarter) {
  return fine.element_of(coarse.elements()[element].patch, coarse.cell(element).child(quarter));
}

Local quarter_of(const Local& whole, int quarter) {
  return {thb::quarter_of(whole[0], quarter), thb::quarter_of(whole[1], quarter)};
}

void subtract(Local& from, double factor, const Local& term) {
  for (std::size_t c = 0; c < from.size(); ++c) {
    for (std::size_t k = 0; k < most_shapes; ++k) from[c][k] -= factor * term[c][k];
  }
}

/// The weak form of one load case on one element, with that element's quadrature.
class ElementForms {
 public:
  ElementForms(const Space& space, std::size_t element, const physics::LoadCase& load_case)
      : space_(space),
        element_(element),
        components_(load_case.components()),
        medium_(load_case, space.anchor(element)),
        rule_(space.area_rule(element)) {
    for (const Sample& q : rule_) {
      if (terms_.empty() || !medium_.uniform()) terms_.push_back(medium_.terms(q.point));
    }
    if (!space.sides(element).empty() &&
        !add_side_terms(space, element, load_case, on_sides_.emplace(components_)))
      on_sides_.reset();
  }

  std::size_t element() const { return element_; }

  /// a(u, u)
  double energy(const Local& u) const {
    double sum = integrate([&](const Sample& q, const physics::Terms& terms) {
      const Jet jet = q.jet(u, components_);
      return physics::inner(terms.times(jet), jet);
    });
    for (std::size_t block = 0; on_sides_ && block < components_ * components_; ++block) {
      const Row& trial = u[block % components_];
      for (std::size_t f = 0; f < most_shapes; ++f) {
        const Row& row = on_sides_->block(block / components_, block % components_)[f];
        sum += u[block / components_][f] * product(row, trial);
      }
    }
    return std::abs(sum);
  }

  /// m(u, v)
  double mass(const Local& u, const Local& v) const {
    return integrate([&](const Sample& q, const physics::Terms& terms) {
      return terms.mass * dot(physics::value_of(q.jet(u, components_)),
                              physics::value_of(q.jet(v, components_)));
    });
  }

  /// J(u) + l(p) - a(u, p)
  double lagrangian(const physics::Lagrangian& lagrangian, const Fields::OnElement& fields) const {
    const physics::Goal& goal = *lagrangian.goal;
    double sum =
        fields.components == 0 ? 0 : integrate([&](const Sample& q, const physics::Terms& terms) {
          const physics::Pair pair = fields.at(q);
          return physics::inner(lagrangian.residual(terms, pair.state), pair.adjoint);
        });
    const auto add_integrand = [&](const Rule& rule) {
      for (const Sample& q : rule)
        sum += q.weight *
               lagrangian.area_integrand(medium_, q.point, q.jet(fields.state, fields.components))
                   .value;
    };
    if (goal.is_area_integral())
      goal.place == physics::Goal::Place::zone
          ? add_integrand(space_.zone_rule(element_, goal.zone))
          : add_integrand(rule_);
    for (const Side& side : space_.sides(element_)) {
      if (goal.load_case->condition(side.condition).idle && !goal.lies_on(side.condition)) continue;
      const Vec2 anchor = space_.anchor(side);
      for (const Sample& q : space_.side_rule(side))
        sum += q.weight * lagrangian.on_edge(side.condition, medium_, {q.point, anchor}, q.normal,
                                             fields.at(q));
    }
    return sum;
  }

 private:
  template <typename Density>
  double integrate(Density density) const {
    double sum = 0;
    for (std::size_t q = 0; q < rule_.samples.size(); ++q)
      sum +=
          rule_.samples[q].weight * density(rule_.samples[q], terms_[terms_.size() == 1 ? 0 : q]);
    return sum;
  }

  const Space& space_;
  std::size_t element_;
  std::size_t components_;
  physics::Medium medium_;
  Rule rule_;
  std::vector<physics::Terms> terms_;  ///< at each sample, or once if they are uniform
  std::optional<Form> on_sides_;
};

/// A sum of fields of the fine space.
using Mix = std::vector<std::pair<std::size_t, double>>;

/// For each coarse field, its counterpart. That of a mode is the nearest sum of fine modes, since
/// signs are arbitrary and double modes may turn.
std::vector<Mix> counterparts(const Discretisation& coarse, const Discretisation& fine) {
  const std::vector<Field>& all = coarse.fields.all;
  std::vector<Mix> mixes(all.size());
  for (std::size_t k = 0; k < all.size(); ++k) {
    if (all[k].eigenvalue == 0) mixes[k] = {{k, 1}};
    for (std::size_t j = 0; j < all.size() && all[k].eigenvalue != 0; ++j) {
      if (all[j].system == all[k].system && all[j].eigenvalue != 0) mixes[k].emplace_back(j, 0);
    }
  }
  for (std::size_t k = 0; k < all.size(); ++k) {
    for (std::size_t e = 0; e < coarse.space.element_count() && all[k].eigenvalue != 0; ++e) {
      const Local whole = coarse.space.gather(e, all[k].coefficients, all[k].components());
      for (int quarter = 0; quarter < 4; ++quarter) {
        const std::size_t child = quarter_element(coarse.space, fine.space, e, quarter);
        const ElementForms forms(fine.space, child, *all[k].system->cases.front());
        for (auto& [j, share] : mixes[k])
          share += forms.mass(
              quarter_of(whole, quarter),
              fine.space.gather(child, fine.fields.all[j].coefficients, all[k].components()));
      }
    }
  }
  return mixes;
}

std::array<ElementForms, 4> on_quarters(const Space& coarse, const Space& fine, std::size_t element,
                                        const physics::LoadCase& load_case) {
  const auto forms = [&](int quarter) {
    return ElementForms(fine, quarter_element(coarse, fine, element, quarter), load_case);
  };
  return {forms(0), forms(1), forms(2), forms(3)};
}

void add_to_baseline(const Discretisation& coarse, const Space& fine, std::size_t e,
                     const physics::System& system, const physics::LoadCase& load_case,
                     Baseline& baseline) {
  const ElementForms forms(coarse.space, e, load_case);
  for (std::size_t k = 0; k < baseline.energies.size() && &load_case == system.cases.front(); ++k) {
    const Field& field = coarse.fields.all[k];
    if (field.system == &system)
      baseline.energies[k][e] =
          forms.energy(coarse.space.gather(e, field.coefficients, field.components()));
  }
  const auto children = on_quarters(coarse.space, fine, e, load_case);
  for (const std::size_t g : system.goals) {
    const physics::Lagrangian& lagrangian = coarse.fields.outcomes[g].lagrangian;
    if (&lagrangian.load_case() != &load_case) continue;
    const Fields::OnElement whole = coarse.fields.gather(coarse.space, g, e);
    double change = -forms.lagrangian(lagrangian, whole);
    for (int quarter = 0; quarter < 4; ++quarter)
      change += children[quarter].lagrangian(
          lagrangian,
          {quarter_of(whole.state, quarter), quarter_of(whole.adjoint, quarter), whole.components});
    baseline.quadrature[g][e] = std::abs(change);
  }
}

/// The energy of each fine field less the coarse one, on each coarse element.
std::vector<std::vector<double>> measure_differences(const Discretisation& coarse,
                                                     const Discretisation& fine,
                                                     const physics::Model& model,
                                                     std::launch side_work) {
  const std::vector<Mix> mixes = counterparts(coarse, fine);
  const std::size_t count = coarse.space.element_count();
  std::vector differences(mixes.size(), std::vector<double>(count));
  const auto add = [&](std::size_t e, const physics::System& system) {
    const auto children = on_quarters(coarse.space, fine.space, e, *system.cases.front());
    for (std::size_t k = 0; k < mixes.size(); ++k) {
      const Field& field = coarse.fields.all[k];
      if (field.system != &system) continue;
      const Local whole = coarse.space.gather(e, field.coefficients, field.components());
      for (int quarter = 0; quarter < 4; ++quarter) {
        const ElementForms& child = children[quarter];
        Local part = quarter_of(whole, quarter);
        for (const auto& [j, share] : mixes[k])
          subtract(part, share,
                   fine.space.gather(child.element(), fine.fields.all[j].coefficients,
                                     field.components()));
        differences[k][e] += child.energy(part);
      }
    }
  };
  linalg::share_out(count, side_work, [&](std::size_t e) {
    for (const physics::System& system : model.systems()) add(e, system);
  });
  return differences;
}

/// The error that is left on an element, as a multiple of the change there. `relative` is that
/// change over the energy of the fields.
double remainder(double relative, const Singularity* singularity) {
  // Until a mesh resolves a layer or a feature, the error falls only as the width of the cells.
  const double share = std::clamp(std::sqrt(relative) / unresolved_change, smooth_remainder, 1.0);
  if (singularity == nullptr) return share;
  const double q = singularity->contraction();
  return std::max(share, (singularity->blur > 1 ? erratic_margin : singular_margin) * q / (1 - q));
}

}  // namespace

Baseline measure_baseline(const Discretisation& coarse, const Space& fine,
                          const Singularities& singularities, const physics::Model& model) {
  const std::vector<double> zeros(coarse.space.element_count());
  Baseline baseline{{coarse.fields.all.size(), zeros}, {model.goals().size(), zeros}};
  for (std::size_t e = 0; e < zeros.size(); ++e) {
    baseline.polluters.push_back(
        singularities.strongest_near(coarse.space.elements()[e].map, polluted_reach));
    for (const physics::System& system : model.systems()) {
      for (const physics::LoadCase* load_case : system.cases)
        add_to_baseline(coarse, fine, e, system, *load_case, baseline);
    }
  }
  return baseline;
}

Errors estimate_errors(const Discretisation& coarse, const Discretisation& fine,
                       const Baseline& baseline, const physics::Model& model,
                       std::launch side_work) {
  const auto differences = measure_differences(coarse, fine, model, side_work);
  const std::size_t count = coarse.space.element_count();
  const auto left_of_change = [&](std::size_t state, std::size_t adjoint, std::size_t e) {
    const double change = std::sqrt(differences[state][e]) * std::sqrt(differences[adjoint][e]);
    const double whole =
        std::sqrt(baseline.energies[state][e]) * std::sqrt(baseline.energies[adjoint][e]);
    return (coarse.space.spans_patch(e) ? first_margin : 1) *
           remainder(whole > 0 ? change / whole : 1, baseline.polluters[e]) * change;
  };
  const auto spread = [&](auto value) {
    std::vector<double> values(fine.space.element_count());
    for (std::size_t e = 0; e < count; ++e) {
      const double each = value(e);
      for (int quarter = 0; quarter < 4; ++quarter)
        values[quarter_element(coarse.space, fine.space, e, quarter)] = each;
    }
    return values;
  };

  Errors errors;
  for (std::size_t k = 0; k < fine.fields.all.size(); ++k)
    errors.of_fields.push_back(
        spread([&](std::size_t e) { return std::sqrt(left_of_change(k, k, e) / 4); }));
  for (std::size_t g = 0; g < model.goals().size(); ++g) {
    const Outcome& outcome = fine.fields.outcomes[g];
    // Data that jump inside a cell converge at first order, so all of their change is left.
    std::vector<double> shares = baseline.quadrature[g];
    if (outcome.state && outcome.adjoint) {
      const std::vector<double>& of_state = differences[*outcome.state];
      const double factor = std::abs(outcome.adjoint_factor);
      double unexplained = std::abs(outcome.value - coarse.fields.outcomes[g].value);
      for (std::size_t e = 0; e < count; ++e) {
        unexplained -= shares[e] + factor * std::sqrt(of_state[e]) *
                                       std::sqrt(differences[*outcome.adjoint][e]);
        shares[e] += factor * left_of_change(*outcome.state, *outcome.adjoint, e);
      }
      // The rest comes of the given values and of the integrand's curvature, so of the state alone.
      const double total = std::accumulate(of_state.begin(), of_state.end(), 0.0);
      for (std::size_t e = 0; e < count && unexplained > 0 && total > 0; ++e)
        shares[e] += unexplained * of_state[e] / total;
    }
    errors.of_goals.push_back(spread([&](std::size_t e) { return shares[e] / 4; }));
  }
  return errors;
}

std::vector<double> add_up_quarters(std::span<const double> values, const Space& coarse,
                                    const Space& fine) {
  std::vector<double> sums(coarse.element_count());
  for (std::size_t e = 0; e < sums.size(); ++e) {
    for (int quarter = 0; quarter < 4; ++quarter)
      sums[e] += values[quarter_element(coarse, fine, e, quarter)];
  }
  return sums;
}

}  // namespace defeature::solve::thb
