#include "problem/selectors.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "problem/expression.h"
#include "problem/fault.h"

namespace defeature::problem {
namespace {

/// Rounds to twelve decimal digits of the model's reach, so that "x == 10" and "x <= xmin" hold
/// on an edge that was drawn there.
class Rounder {
 public:
  explicit Rounder(const Box3& extent) {
    const double reach = std::max(norm(extent.low), norm(extent.high));
    if (reach > 0) scale_ = std::pow(10.0, 11 - std::floor(std::log10(reach)));
  }
  Vec3 operator()(Vec3 p) const { return {round(p.x), round(p.y), round(p.z)}; }

 private:
  double round(double value) const { return std::nearbyint(value * scale_) / scale_ + 0.0; }

  double scale_ = 1;
};

struct NumberedEdge {
  const Edge* edge = nullptr;
  bool on_hole = false;
};

class Selection {
 public:
  Selection(const Problem& problem, const Face& face, const Box3& extent)
      : problem_(problem), face_(face), extent_(extent), round_(extent) {
    for (const Loop& loop : face.loops) {
      for (const Edge& edge : loop) edges_.push_back({&edge, &loop != face.loops.data()});
    }
    conditions_.assign(edges_.size(), unselected());
  }

  std::vector<outline::ConditionId> run() && {
    for (std::size_t b = 0; b < problem_.boundaries.size(); ++b) {
      const Boundary& boundary = problem_.boundaries[b];
      if (boundary.where && !boundary.edges.empty()) {
        fail(b, "has both 'where' and 'edges'; give one, or two entries with the same name");
      }
      if (boundary.where) {
        take_where(b,
                   Expression(*boundary.where, "where", Role::selector, extent_, problem_.origin));
      } else if (!boundary.edges.empty()) {
        take_listed(b);
      } else {
        std::replace(conditions_.begin(), conditions_.end(), unselected(), b);
      }
    }
    return std::move(conditions_);
  }

 private:
  outline::ConditionId unselected() const { return problem_.boundaries.size(); }

  [[noreturn]] void fail(std::size_t boundary, const std::string& cause) const {
    throw fault(problem_.origin, problem_.boundaries[boundary].line,
                fmt::format("boundary '{}' {}", boundary_name(problem_, boundary), cause));
  }

  std::string already_taken(std::size_t edge) const {
    return fmt::format("takes no edge: '{}' comes earlier and has taken edge {}",
                       boundary_name(problem_, conditions_[edge]), edge + 1);
  }

  /// Looks at 64 steps along the edge, and at 8 or more in every knot span.
  bool holds_along(const Expression& where, const Curve& curve, bool on_hole) const {
    const auto holds = [&](Vec2 p) {
      const Vec3 point = round_(1 / problem_.unit * face_.plane.to_model(p));
      return std::abs(where(point, on_hole ? 1 : 0)) > 0;
    };
    if (!holds(curve.start())) return false;
    if (!where.uses_point()) return true;
    if (!holds(curve.end())) return false;
    constexpr int steps = 64;
    const bool straight = curve.poles().size() == 2;
    for (int i = 1; i < steps; ++i) {
      const double t = static_cast<double>(i) / steps;
      if (!holds(straight ? lerp(curve.start(), curve.end(), t) : curve.point(t))) return false;
    }
    const std::vector<double> breaks = curve.breaks();
    const int span_steps = std::max(8, 2 * curve.degree());
    for (std::size_t span = 1; breaks.size() > 2 && span < breaks.size(); ++span) {
      for (int i = 0; i < span_steps; ++i) {
        const double share = static_cast<double>(i) / span_steps;
        if (!holds(curve.point(std::lerp(breaks[span - 1], breaks[span], share)))) return false;
      }
    }
    return true;
  }

  void take_where(std::size_t boundary, const Expression& where) {
    bool took = false;
    for (std::size_t e = 0; e < edges_.size(); ++e) {
      if (conditions_[e] != unselected()) continue;
      if (!holds_along(where, edges_[e].edge->curve, edges_[e].on_hole)) continue;
      conditions_[e] = boundary;
      took = true;
    }
    if (took) return;

    for (std::size_t e = 0; e < edges_.size(); ++e) {
      if (holds_along(where, edges_[e].edge->curve, edges_[e].on_hole)) {
        where.fail(already_taken(e));
      }
    }
    // A rule for holes is no mistake on a face that has none.
    const auto as_hole = [&](const Edge& edge) { return holds_along(where, edge.curve, true); };
    const Loop& outer = face_.loops.front();
    if (face_.loops.size() == 1 && std::any_of(outer.begin(), outer.end(), as_hole)) return;
    where.fail(fmt::format(
        "takes no edge; it must be true along the whole of one. The face spans x = {:g} to {:g}, "
        "y = {:g} to {:g}, z = {:g} to {:g}",
        extent_.low.x, extent_.high.x, extent_.low.y, extent_.high.y, extent_.low.z,
        extent_.high.z));
  }

  std::vector<std::size_t> find(std::size_t boundary, const EdgeReference& reference) const {
    if (const std::size_t* number = std::get_if<std::size_t>(&reference)) {
      if (*number >= 1 && *number <= edges_.size()) return {*number - 1};
      fail(boundary,
           fmt::format("lists edge {}, but the face has edges 1 to {}", *number, edges_.size()));
    }
    const auto& name = std::get<std::string>(reference);
    std::vector<std::size_t> found;
    for (std::size_t e = 0; e < edges_.size(); ++e) {
      if (edges_[e].edge->name == name) found.push_back(e);
    }
    if (found.empty()) fail(boundary, fmt::format("lists \"{}\", but no edge has that name", name));
    return found;
  }

  void take_listed(std::size_t boundary) {
    bool took = false;
    std::size_t last = 0;
    for (const EdgeReference& reference : problem_.boundaries[boundary].edges) {
      for (const std::size_t e : find(boundary, reference)) {
        last = e;
        if (conditions_[e] != unselected()) continue;
        conditions_[e] = boundary;
        took = true;
      }
    }
    if (!took) fail(boundary, already_taken(last));
  }

  const Problem& problem_;
  const Face& face_;
  Box3 extent_;
  Rounder round_;
  std::vector<NumberedEdge> edges_;
  std::vector<outline::ConditionId> conditions_;
};

}  // namespace

Box3 extent_of(const Face& face, double unit) {
  const Box3 bounds = model_bounds(face);
  const Box3 extent{1 / unit * bounds.low, 1 / unit * bounds.high};
  const Rounder round(extent);
  return {round(extent.low), round(extent.high)};
}

std::string boundary_name(const Problem& problem, std::size_t index) {
  const std::string& name = problem.boundaries[index].name;
  return name.empty() ? fmt::format("boundary{}", index + 1) : name;
}

std::vector<outline::ConditionId> select_edges(const Problem& problem, const Face& face,
                                               const Box3& extent) {
  return Selection(problem, face, extent).run();
}

}  // namespace defeature::problem
