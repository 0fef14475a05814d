#include "adapt/paper/paper_method.h"

#include <fmt/core.h>

#include "adapt/paper/fitted_outline.h"
#include "adapt/paper/function_gradients.h"
#include "adapt/paper/interior_mapper.h"
#include "adapt/task.h"
#include "defeature/error.h"

namespace defeature::adapt {
namespace paper {
namespace {

/// The default epsilon, as a share of the change that the tolerance allows.
constexpr double epsilon_share = 0.1;
/// Spans of this level are near the rounding error of the fit.
constexpr int deepest_level = 20;

void check(const Task& task, const PaperOptions& options) {
  const auto require = [](bool holds, const std::string& message) {
    if (!holds) throw UsageError(message);
  };
  require(!options.epsilon || (*options.epsilon > 0 && std::isfinite(*options.epsilon)),
          "epsilon must be above 0");
  require(options.alpha > 0 && options.alpha < 1, "alpha must be between 0 and 1");
  require(options.kappa0 > 0 && std::isfinite(options.kappa0), "kappa0 must be above 0");
  require(options.kappa1 >= 0 && std::isfinite(options.kappa1), "kappa1 must not be negative");
  require(options.spans >= 1 && options.spans <= most_spans,
          fmt::format("the number of spans must be 1 to {}", most_spans));
  require(options.grid >= 1 && options.grid <= options.spans,
          "the grid must be 1 to the number of spans");
  const std::size_t holes = task.original.loops.size() - 1;
  require(holes == 0, fmt::format("the paper's method needs a face without holes, and this one has "
                                  "{}; the default method takes any face: leave out --method paper",
                                  holes));
}

/// The geometry of one iteration.
struct Iterate {
  BoundaryFit fit;
  FittedOutline outline;
};

class PaperMethod final : public Method {
 public:
  PaperMethod(const Task& task, const PaperOptions& options, Frame frame)
      : task_(task),
        options_(options),
        frame_(std::move(frame)),
        mapper_(frame_, task.options),
        mesh_(frame_.first_mesh) {
    const double larger = std::max(options.kappa0, options.kappa1);
    settings_ = {options.kappa0 / larger, options.kappa1 / larger, {}};
    // As in the paper, one patch holds only the values at its corners, and a grid the tangents too.
    for (const BoundarySpan& span : boundary_spans(spline::ThbBasis(mesh_))) {
      const bool vertex = std::ranges::any_of(
          frame_.stretches, [&](const Stretch& s) { return std::abs(s.from - span.from) < 1e-9; });
      if (span.starts_at_joint && (options.grid > 1 || !vertex))
        settings_.tangents.push_back(span.from);
    }
    if (frame_.grid) obstacles_ = frame_.grid->inner_lines();
    const auto polygon = task.physics.polygon();
    for (std::size_t k = 0; k < polygon.size(); ++k) {
      obstacles_.push_back({polygon[k], polygon[(k + 1) % polygon.size()]});
    }
    iterate_ = fit_simple_outline();
  }

  /// False once the fit is no simpler than the original; `fit` and `estimate` need it to be true.
  bool has_outline() const { return iterate_.has_value(); }

  Draft fit() override {
    return {{iterate_->outline.loop},
            iterate_->outline.sources,
            iterate_->outline.bounds_patch ? mapper_.map(iterate_->fit) : nullptr,
            boundary_functions(iterate_->fit.spans).size(),
            accuracy_};
  }

  Estimate estimate(const solve::Solution& solution, double allowed) override {
    mapper_.note_cost(solution);
    BoundaryFit finer = fit_boundary(frame_.exact, refine_boundary(mesh_), settings_);
    const std::vector<Vec2> gradients =
        function_gradients(frame_, iterate_->fit.patch, finer, task_.physics, solution);
    const double largest = norm(std::ranges::max(gradients, {}, [](Vec2 g) { return norm(g); }));
    const double epsilon = options_.epsilon.value_or(epsilon_share * allowed);
    if (epsilon < epsilon_share * allowed) accuracy_ = solve::Accuracy{1e-6, epsilon / 10};

    const std::vector<double> strays =
        largest < epsilon ? deviations(frame_, iterate_->outline, task_.max_deviation)
                          : std::vector<double>{};
    if (strays.empty()) {
      marked_.clear();
      for (std::size_t f = 0; f < gradients.size() && largest > 0; ++f) {
        if (gradients[f] != Vec2{} && norm(gradients[f]) >= options_.alpha * largest) {
          marked_.push_back(f);
        }
      }
    } else {
      marked_ = functions_at(finer.spans, strays);
    }
    marked_spans_ = std::move(finer.spans);
    return {largest, largest < epsilon && strays.empty()};
  }

  bool refine(const Verdict& verdict) override {
    if (verdict.accepted || marked_.empty()) return false;
    refine_minimally(mesh_, marked_spans_, marked_);
    iterate_ = fit_simple_outline();
    return has_outline();
  }

 private:
  /// Fits, and refines until nothing crosses. Empty once the outline is no simpler than the
  /// original.
  std::optional<Iterate> fit_simple_outline() {
    while (mesh_.depth() <= deepest_level) {
      BoundaryFit fitted = fit_boundary(frame_.exact, mesh_, settings_);
      FittedOutline outline = make_outline(frame_, fitted);
      if (hold_tangents(spoilt_corners(frame_, outline))) continue;
      if (control_points(Face{{outline.loop}}) >= control_points(task_.original)) break;

      const std::vector<double> positions = crossings(frame_, outline, obstacles_);
      if (!positions.empty()) {
        refine_minimally(mesh_, fitted.spans, functions_at(fitted.spans, positions));
      } else if (!encloses_enough(outline.loop)) {
        mesh_ = refine_boundary(mesh_);
      } else {
        return Iterate{std::move(fitted), std::move(outline)};
      }
    }
    return std::nullopt;
  }

  /// True if any of them is new.
  bool hold_tangents(std::vector<double> positions) {
    std::erase_if(positions, [&](double position) { return settings_.holds_tangent(position); });
    std::ranges::copy(positions, std::back_inserter(settings_.tangents));
    return !positions.empty();
  }

  /// A loop that crosses nothing may still be inside out, or have passed over the whole polygon.
  bool encloses_enough(const Loop& loop) const {
    if (!(signed_area(loop) > 0)) return false;
    const auto polygon = task_.physics.polygon();
    if (polygon.empty()) return true;
    // No changed edge crosses the polygon, so one point inside it speaks for all.
    const Vec2 along = polygon[1] - polygon[0];
    const Vec2 probe = polygon[0] + 0.5 * along + 1e-4 * left_of(along);
    const auto holds_probe = [&](const Loop& which) {
      return outline::contains(outline::flatten(which, {.sag = 1e-6 * frame_.size}), probe);
    };
    return holds_probe(loop) == holds_probe(frame_.exact.loop());
  }

  const Task& task_;
  PaperOptions options_;
  Frame frame_;
  FitSettings settings_;
  std::vector<outline::Segment> obstacles_;  ///< the grid's lines and the quantity's polygon

  InteriorMapper mapper_;
  spline::HierarchicalMesh mesh_;
  std::optional<Iterate> iterate_;
  std::optional<solve::Accuracy> accuracy_;
  std::vector<std::size_t> marked_;
  std::vector<BoundarySpan> marked_spans_;  ///< of the basis that `marked_` counts in
};

/// For a face that is simpler than even the first fit.
class Unchanged final : public Method {
 public:
  explicit Unchanged(const Task& task) : task_(task) {}

  Draft fit() override { return unchanged_draft(task_); }
  Estimate estimate(const solve::Solution& /*solution*/, double /*allowed*/) override {
    return {0, true};
  }
  bool refine(const Verdict& /*verdict*/) override { return false; }

 private:
  const Task& task_;
};

}  // namespace
}  // namespace paper

std::unique_ptr<Method> make_paper_method(const Task& task) {
  const PaperOptions options = task.options.paper.value_or(PaperOptions{});
  paper::check(task, options);
  if (std::optional<paper::Frame> frame = paper::make_frame(task, options)) {
    auto method = std::make_unique<paper::PaperMethod>(task, options, std::move(*frame));
    if (method->has_outline()) return method;
  }
  return std::make_unique<paper::Unchanged>(task);
}

}  // namespace defeature::adapt
