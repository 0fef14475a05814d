#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "defeature/face.h"
#include "defeature/problem.h"
#include "outline/domain.h"

namespace defeature::problem {

using outline::ConditionId;

/// The terms of -div(k grad u) + c u = f at a point.
struct Material {
  double conductivity = 1;
  double reaction = 0;
  double source = 0;
};

/// A Neumann or Robin condition at a point: k du/dn = load - transfer u.
struct Flux {
  double load = 0;
  double transfer = 0;
};

/// The quantity's integrand at a point, and its derivative by u.
struct Integrand {
  double value = 0;
  double slope = 0;
};

enum class ConditionKind {
  dirichlet,
  flux,      ///< Neumann or Robin
  insulated  ///< a flux that is the constant zero
};

enum class QuantityKind { face, polygon, boundary };

/// A problem bound to the original face: the weak form at a point, for every solver.
///
/// Points are in the face's plane, in millimetres. Values are already scaled for the problem's
/// unit, so that integrating them in millimetres gives the quantity in the problem's own terms.
/// Evaluating changes hidden state: give each thread its own copy. A value that is not finite, or
/// that makes the problem ill-posed (k <= 0, c < 0, transfer < 0), throws ProblemError; outside
/// the original face, the value at its boundary nearby takes the place of such a value.
class Physics {
 public:
  /// Evaluates the selectors. Throws ProblemError if one takes no edge, or u is not unique.
  Physics(const Problem& problem, const Face& face);
  Physics(const Physics& other);
  Physics& operator=(const Physics& other) = delete;
  ~Physics();

  /// The condition on each edge of the original face, loop after loop.
  const std::vector<ConditionId>& edge_conditions() const;
  /// Conditions are the problem's boundaries in order, then "insulated" for unselected edges.
  std::size_t condition_count() const;
  const std::string& name(ConditionId condition) const;
  ConditionKind kind(ConditionId condition) const;

  Material material(Vec2 point) const;
  /// True if no term of `material` depends on the point.
  bool uniform_material() const;
  /// True if no boundary value and not the integrand depends on the point either.
  bool uniform_data() const;
  double dirichlet(ConditionId condition, Vec2 point) const;
  Flux flux(ConditionId condition, Vec2 point) const;

  QuantityKind quantity_kind() const;
  bool carries_quantity(ConditionId condition) const;
  /// Anticlockwise and simple; empty unless the kind is `polygon`. It may reach beyond the face,
  /// and only the part inside counts.
  std::span<const Vec2> polygon() const;
  Integrand integrand(double u, Vec2 point) const;
  /// The same without the slope, which costs two more evaluations.
  double integrand_value(double u, Vec2 point) const;

 private:
  struct Compiled;
  std::unique_ptr<Compiled> compiled_;
};

}  // namespace defeature::problem
