// The quantity changes from the coarse space to the fine one by a(du, dp), the energy product of
// the changes in state and adjoint, plus what the finer quadrature sees (Becker and Rannacher).
// Both are taken element by element, without cancellation. If each further halving leaves a share
// q of the error, then q / (1 - q) times the change is still left.

#include "solve/thb/estimate.h"

#include <numeric>

#include "solve/thb/kernel.h"

namespace defeature::solve::thb {
namespace {

using problem::Physics;

/// What is left of the change where the fields are resolved. In the limit it is 1/63.
constexpr double smooth_remainder = 0.1;
/// Halving a patch that is one cell across adds a single knot, and gains less than later halvings.
constexpr double first_margin = 2.5;
/// A singularity pollutes the cells within this many of their diameters.
constexpr double polluted_reach = 1;
constexpr double singular_margin = 1.5;
/// Within a side, a Dirichlet condition overshoots to the next knot, and so converges in jumps.
constexpr double erratic_margin = 2.5;

struct Pair {
  Bicubic<double> state;
  Bicubic<double> adjoint;
};

/// The squared energy norms of a pair.
struct Energies {
  double state = 0;
  double adjoint = 0;

  void operator+=(const Energies& other) {
    state += other.state;
    adjoint += other.adjoint;
  }
  double product() const { return std::sqrt(std::abs(state)) * std::sqrt(std::abs(adjoint)); }
};

/// The forms of the problem on one element, with that element's quadrature.
class ElementForms {
 public:
  ElementForms(const Space& space, std::size_t element, const Physics& physics)
      : physics_(physics),
        form_(cell_form(space.elements()[element].map, physics)),
        quantity_(quantity_rule(space, element, physics)) {
    for (const Rim& rim : space.rims(element)) {
      if (physics.kind(rim.condition) != problem::ConditionKind::flux) continue;
      for (const Sample& sample : rim_rule(space.elements()[element].map, rim)) {
        fluxes_.emplace_back(sample, physics.flux(rim.condition, sample.point));
      }
    }
  }

  Energies energies(const Pair& pair) const { return {squared(pair.state), squared(pair.adjoint)}; }

  /// J(u) + f(p) - a(u, p)
  double lagrangian(const Pair& pair) const {
    const GaussField adjoint(pair.adjoint);
    double sum = std::inner_product(form_.source.begin(), form_.source.end(), adjoint.value.begin(),
                                    -energy(form_, GaussField(pair.state), adjoint));
    for (const auto& [sample, flux] : fluxes_) {
      sum += sample.weight * sample.value(pair.adjoint) *
             (flux.load - flux.transfer * sample.value(pair.state));
    }
    for (const Sample& sample : quantity_) {
      sum += sample.weight * physics_.integrand(sample.value(pair.state), sample.point).value;
    }
    return sum;
  }

 private:
  double squared(const Bicubic<double>& bezier) const {
    const GaussField field(bezier);
    double sum = energy(form_, field, field);
    for (const auto& [sample, flux] : fluxes_) {
      sum += sample.weight * flux.transfer * std::pow(sample.value(bezier), 2);
    }
    return sum;
  }

  const Physics& physics_;
  CellForm form_;
  Rule quantity_;
  std::vector<std::pair<Sample, problem::Flux>> fluxes_;
};

/// What halving did on one coarse element.
struct Change {
  Energies fields;      ///< of the coarse fields themselves
  Energies difference;  ///< of fine less coarse
  double quadrature = 0;
};

Change change_on(std::size_t element, const Discretisation& coarse, const Discretisation& fine,
                 const Physics& physics) {
  const Pair whole{coarse.fields.state[element], coarse.fields.adjoint[element]};
  const ElementForms forms(coarse.space, element, physics);
  Change change{forms.energies(whole), {}, -forms.lagrangian(whole)};
  for (int quarter = 0; quarter < 4; ++quarter) {
    const std::size_t child = fine.space.element_of(coarse.space.elements()[element].patch,
                                                    coarse.space.cell(element).child(quarter));
    const ElementForms child_forms(fine.space, child, physics);
    Pair part{quarter_of(whole.state, quarter), quarter_of(whole.adjoint, quarter)};
    change.quadrature += child_forms.lagrangian(part);
    for (std::size_t k = 0; k < 16; ++k) {
      part.state[k] -= fine.fields.state[child][k];
      part.adjoint[k] -= fine.fields.adjoint[child][k];
    }
    change.difference += child_forms.energies(part);
  }
  return change;
}

/// The error that is left on an element, as a multiple of the change there.
double remainder(const Change& change, const Singularity* singularity) {
  // A change that is large beside the fields themselves shows a layer or a feature that neither
  // mesh resolves. Until one does, the error falls only as the width of the cells.
  const double relative =
      change.fields.product() > 0 ? change.difference.product() / change.fields.product() : 1;

  const double share = std::clamp(10 * std::sqrt(relative), smooth_remainder, 1.0);
  if (singularity == nullptr) return share;
  const double q = singularity->contraction();
  return std::max(share, (singularity->blur > 1 ? erratic_margin : singular_margin) * q / (1 - q));
}

}  // namespace

std::vector<double> estimate_errors(const Discretisation& coarse, const Discretisation& fine,
                                    const Singularities& singularities, const Physics& physics) {
  const std::vector<Element>& elements = coarse.space.elements();
  std::vector<double> errors(elements.size());
  std::vector<double> state_changes(elements.size());
  double unexplained = std::abs(fine.fields.quantity - coarse.fields.quantity);
  for (std::size_t e = 0; e < elements.size(); ++e) {
    const Change change = change_on(e, coarse, fine, physics);
    const Singularity* singularity = singularities.strongest_near(elements[e].map, polluted_reach);
    // Data that jump inside a cell converge at first order, so all of their change is left.
    const double margin = coarse.space.spans_patch(e) ? first_margin : 1;
    errors[e] = margin * remainder(change, singularity) * change.difference.product() +
                std::abs(change.quadrature);
    state_changes[e] = std::abs(change.difference.state);
    unexplained -= change.difference.product() + std::abs(change.quadrature);
  }
  // The rest comes of the Dirichlet data and of the integrand's curvature, so of the state alone.
  const double total = std::accumulate(state_changes.begin(), state_changes.end(), 0.0);
  if (unexplained > 0 && total > 0) {
    for (std::size_t e = 0; e < errors.size(); ++e)
      errors[e] += unexplained * state_changes[e] / total;
  }
  return errors;
}

}  // namespace defeature::solve::thb
