#include "adapt/paper/boundary_fit.h"

#include <map>

#include "solve/sparse_cholesky.h"
#include "spline/quadrature.h"

namespace defeature::adapt::paper {
namespace {

constexpr int gauss_points = 6;

/// The function that alone makes a Bezier coefficient, as it does for the two beside a joint.
std::size_t maker_of(const BoundarySpan& span, std::size_t coefficient) {
  return std::ranges::max(
             span.traces, {},
             [&](const BoundarySpan::Trace& trace) { return trace.bezier[coefficient]; })
      .function;
}

/// The control points that the constraints fix.
std::map<std::size_t, Vec2> constrain(const Correspondence& exact,
                                      std::span<const BoundarySpan> spans,
                                      const FitSettings& settings) {
  std::map<std::size_t, Vec2> fixed;
  const BoundarySpan* previous = &spans.back();
  for (const BoundarySpan& span : spans) {
    if (span.starts_at_joint) {
      const Correspondence::Value after = exact.after(span.from);
      fixed[maker_of(span, 0)] = after.point;
      if (settings.holds_tangent(span.from)) {
        fixed[maker_of(span, 1)] = after.point + (span.to - span.from) / 3 * after.derivative;
        fixed[maker_of(*previous, 2)] =
            after.point - (previous->to - previous->from) / 3 * exact.before(span.from).derivative;
      }
    }
    previous = &span;
  }
  return fixed;
}

/// The normal equations for the control points that are not fixed, relative to a point of the loop.
class Projection {
 public:
  Projection(const Correspondence& exact, std::span<const BoundarySpan> spans,
             const FitSettings& settings)
      : exact_(exact),
        settings_(settings),
        origin_(exact.after(0).point),
        fixed_(constrain(exact, spans, settings)) {
    for (const std::size_t function : boundary_functions(spans)) {
      if (!fixed_.contains(function)) rows_.emplace(function, static_cast<int>(rows_.size()));
    }
    columns_.resize(rows_.size());
    load_.resize(rows_.size());
    for (const BoundarySpan& span : spans) {
      add_matrix(span);
      // The exact boundary is smooth only between its own breaks.
      double from = span.from;
      for (auto next = std::ranges::upper_bound(exact.breaks(), from); from < span.to; ++next) {
        const double to = std::min(*next, span.to);
        add_load(span, from, to);
        from = to;
      }
    }
  }

  void solve(std::vector<Vec2>& points) const {
    solve::SymmetricMatrix matrix{{0}, {}, {}};
    for (const auto& column : columns_) {
      for (const auto& [row, value] : column) {
        matrix.rows.push_back(row);
        matrix.values.push_back(value);
      }
      matrix.starts.push_back(static_cast<int>(matrix.rows.size()));
    }
    const solve::SparseCholesky factor(matrix);
    for (const auto axis : {&Vec2::x, &Vec2::y}) {
      std::vector<double> values(load_.size());
      std::ranges::transform(load_, values.begin(), axis);
      values = factor.solve(values);
      for (const auto& [function, row] : rows_)
        points[function].*axis = origin_.*axis + values[row];
    }
    for (const auto& [function, point] : fixed_) points[function] = point;
  }

 private:
  double product(const BoundarySpan& span, const BoundarySpan::Trace& a,
                 const BoundarySpan::Trace& b) const {
    double sum = 0;
    for (const spline::QuadraturePoint& q : spline::gauss_legendre(4)) {
      const double position = std::lerp(span.from, span.to, q.at);
      const BoundarySpan::Value first = span.evaluate(a, position);
      const BoundarySpan::Value second = span.evaluate(b, position);
      sum += q.weight * (settings_.kappa0 * first.value * second.value +
                         settings_.kappa1 * first.derivative * second.derivative);
    }
    return sum * (span.to - span.from);
  }

  void add_matrix(const BoundarySpan& span) {
    for (const auto& test : span.traces) {
      const auto row = rows_.find(test.function);
      if (row == rows_.end()) continue;
      for (const auto& trial : span.traces) {
        const auto column = rows_.find(trial.function);
        if (column == rows_.end()) {
          load_[row->second] -= product(span, test, trial) * (fixed_.at(trial.function) - origin_);
        } else if (column->second <= row->second) {
          columns_[column->second][row->second] += product(span, test, trial);
        }
      }
    }
  }

  void add_load(const BoundarySpan& span, double from, double to) {
    for (const spline::QuadraturePoint& q : spline::gauss_legendre(gauss_points)) {
      const double position = std::lerp(from, to, q.at);
      const Correspondence::Value target = exact_.after(position);
      for (const auto& test : span.traces) {
        const auto row = rows_.find(test.function);
        if (row == rows_.end()) continue;
        const BoundarySpan::Value shape = span.evaluate(test, position);
        load_[row->second] += q.weight * (to - from) *
                              (settings_.kappa0 * shape.value * (target.point - origin_) +
                               settings_.kappa1 * shape.derivative * target.derivative);
      }
    }
  }

  const Correspondence& exact_;
  const FitSettings& settings_;
  Vec2 origin_;
  std::map<std::size_t, Vec2> fixed_;
  std::map<std::size_t, int> rows_;             ///< by function
  std::vector<std::map<int, double>> columns_;  ///< the lower triangle
  std::vector<Vec2> load_;
};

}  // namespace

bool FitSettings::holds_tangent(double position) const {
  return std::ranges::any_of(tangents,
                             [&](double held) { return std::abs(held - position) < 1e-9; });
}

Curve::Jet BoundaryFit::evaluate(const BoundarySpan& span, double position) const {
  const Vec2 origin = patch.points[span.traces.front().function];
  Curve::Jet sum{origin, {}, {}};
  for (const auto& trace : span.traces) {
    const BoundarySpan::Value shape = span.evaluate(trace, position);
    const Vec2 offset = patch.points[trace.function] - origin;
    sum.point += shape.value * offset;
    sum.first += shape.derivative * offset;
    sum.second += shape.second * offset;
  }
  return sum;
}

BoundaryFit fit_boundary(const Correspondence& exact, spline::HierarchicalMesh mesh,
                         const FitSettings& settings) {
  BoundaryFit fit{{spline::ThbBasis(std::move(mesh)), {}}, {}};
  fit.spans = boundary_spans(fit.patch.basis);
  fit.patch.points.assign(fit.patch.basis.size(), exact.after(0).point);
  Projection(exact, fit.spans, settings).solve(fit.patch.points);
  return fit;
}

}  // namespace defeature::adapt::paper
