#include "adapt/pieces/piece_method.h"

#include <set>

#include "adapt/pieces/draft.h"
#include "adapt/pieces/estimator.h"
#include "adapt/pieces/extensions.h"
#include "adapt/pieces/shortcuts.h"
#include "adapt/pieces/soundness.h"
#include "adapt/pieces/splines.h"

namespace defeature::adapt {
namespace {

using namespace pieces;

/// The first outline, chosen before any solve, may change this share of the area.
constexpr double first_area_share = 0.04;
/// Lobes offset each other only within this share of the face's size.
constexpr double window_share = 0.15;
/// The estimate must stay this far below the tolerance when nothing will check it.
constexpr double unverified_margin = 1.25;
/// A new outline moves the densities a little, so it aims at this share of what is allowed.
constexpr double first_aim = 0.96;
/// Splines are fitted anew after each of the first solves.
constexpr int spline_rounds = 2;
/// Solves spent on trying for fewer control points, once an outline has been accepted.
constexpr int most_improvements = 3;
constexpr int most_rejections = 14;

/// What is known about one loop of the original.
struct LoopState {
  Sensitivity sensitivity;
  bool fillable = false;
  double fill_error = 0;
  /// The error as measured with the hole filled, on an outline that was nearly good enough.
  double measured_fill_error = 0;
  /// For each piece that has been looked into, whether it is sound by itself.
  std::vector<std::optional<bool>> sound;
};

bool may_be_filled(const Task& task, const Catalogue& hole) {
  const auto insulated = [&](const Part& part) {
    return task.physics.kind(part.condition) == problem::ConditionKind::insulated;
  };
  return !task.options.keep_holes && !hole.has_pins() &&
         std::ranges::all_of(hole.contour().parts, insulated) && may_fill(hole);
}

/// Errors are held as shares of what is allowed, so that solves on rough outlines, whose quantity
/// is far off, still compare with later ones.
class PieceMethod final : public Method {
 public:
  explicit PieceMethod(const Task& task)
      : task_(task), boundary_(task), caution_(task.options.verify ? 1 : unverified_margin) {
    catalogues_.reserve(boundary_.contours.size());
    for (const Contour& contour : boundary_.contours) {
      // Steps are chords, and the deviation is measured on them.
      Catalogue& catalogue =
          catalogues_.emplace_back(boundary_, contour, 0.98 * task.max_deviation);
      offer_shortcuts(catalogue);
      offer_extensions(catalogue);
      loops_.push_back({Sensitivity(contour), !loops_.empty() && may_be_filled(task, catalogue),
                        -2 * contour.area()});
    }
    cycles_ = choose();
  }

  Draft fit() override {
    tried_.insert(cycles_);
    return make_draft(catalogues_, cycles_);
  }

  Estimate estimate(const solve::Solution& solution, double allowed) override {
    const bool trusted = solves_ > 0 && estimate_ * allowed < 0.3 * std::abs(solution.quantity());
    estimate_ = 0;
    for (std::size_t l = 0; l < loops_.size(); ++l) {
      LoopState& loop = loops_[l];
      const Contour& contour = boundary_.contours[l];
      loop.sensitivity.set_trusted(trusted);
      if (loop.fillable) {
        loop.fill_error =
            hole_error(contour, task_.physics, solution, cycles_[l].empty()) / allowed;
      }
      if (cycles_[l].empty()) {
        estimate_ += loop.fill_error;
        loop.sensitivity.observe_filled(contour, task_.physics, solution, allowed);
      }
      for (const Index index : cycles_[l]) {
        loop.sensitivity.observe(contour, catalogues_[l].pieces()[index], task_.physics, solution,
                                 allowed);
      }
      for (const Index index : cycles_[l])
        estimate_ += error_of(l, catalogues_[l].pieces()[index], forbidden);
    }
    for (std::size_t l = 0; l < loops_.size(); ++l) {
      if (cycles_[l].empty() && estimate_ < 3) loops_[l].measured_fill_error = loops_[l].fill_error;
    }
    ++solves_;
    return {estimate_ * allowed, estimate_ * caution_ <= 1};
  }

  bool refine(const Verdict& verdict) override {
    if (verdict.accepted) {
      fewest_ = count(cycles_);
      least_cost_ = cost(cycles_);
    } else if (++rejections_ == most_rejections) {
      return false;
    } else if (verdict.true_error) {
      const double missed = *verdict.true_error / (verdict.allowed * estimate_ * caution_);
      caution_ *= std::clamp(missed, 1.1, 4.0);
    } else if (solves_ > 2 && verdict.solved) {
      aim_ *= rejections_ < 6 ? 0.93 : 0.7;
    }
    if (fewest_ != unset && improvements_++ == most_improvements) return false;

    if (verdict.solved && solves_ <= spline_rounds) {
      for (std::size_t l = 0; l < loops_.size(); ++l) {
        offer_splines(catalogues_[l], loops_[l].sensitivity, 1,
                      [&](const Piece& piece) { return error_of(l, piece, 1); });
      }
    }
    cycles_ = choose();
    for (int retry = 0; retry < 30 && fewest_ == unset && tried_.contains(cycles_); ++retry) {
      aim_ *= 0.8;
      cycles_ = choose();
    }
    return count(cycles_) < fewest_ && cost(cycles_) < least_cost_ && !tried_.contains(cycles_);
  }

 private:
  static constexpr std::size_t unset = std::numeric_limits<std::size_t>::max();

  double error_of(std::size_t loop, const Piece& piece, double limit) {
    const Contour& contour = boundary_.contours[loop];
    const auto kind = task_.physics.kind(contour.part_at(piece.first_step).condition);
    const double error = piece_error(contour, piece, loops_[loop].sensitivity,
                                     kind == problem::ConditionKind::dirichlet,
                                     window_share * boundary_.size, limit, buffer_);
    if (error <= limit) return error;
    return forbidden;
  }

  std::size_t count(std::span<const Cycle> cycles) const {
    return control_points(Face{make_draft(catalogues_, cycles).loops});
  }

  double cost(std::span<const Cycle> cycles) const {
    double sum = 0;
    for (std::size_t l = 0; l < cycles.size(); ++l) sum += cost_of(catalogues_[l], cycles[l]);
    return sum;
  }

  std::vector<Menu> make_menus(double budget) {
    std::vector<Menu> menus;
    for (std::size_t l = 0; l < loops_.size(); ++l) {
      LoopState& loop = loops_[l];
      const auto& pieces = catalogues_[l].pieces();
      loop.sound.resize(pieces.size());
      Menu& menu = menus.emplace_back(Menu{&catalogues_[l]});
      for (std::size_t p = 0; p < pieces.size(); ++p) {
        menu.errors.push_back(loop.sound[p].value_or(true) ? error_of(l, pieces[p], budget)
                                                           : forbidden);
      }
      if (loop.fillable) menu.fill_error = std::max(loop.fill_error, loop.measured_fill_error);
    }
    return menus;
  }

  /// The chosen pieces that are unsound, alone or else together.
  std::vector<PieceId> faults(std::span<const Cycle> cycles) {
    std::vector<PieceId> found;
    for (std::size_t l = 0; l < cycles.size(); ++l) {
      for (const Index p : cycles[l]) {
        std::optional<bool>& sound = loops_[l].sound[p];
        if (!sound)
          sound = sound_alone(catalogues_[l], catalogues_[l].pieces()[p], task_.physics.polygon());
        if (!*sound) found.push_back({l, p});
      }
    }
    return found.empty() ? find_conflicts(catalogues_, cycles) : found;
  }

  /// Strikes faulty pieces off until the best choice has none. That ends, as exact ones have none.
  std::vector<Cycle> choose() {
    const double budget =
        aim_ * (solves_ == 0 ? first_area_share * area(task_.original) : 1 / caution_);
    std::vector<Menu> menus = make_menus(budget);
    Selector selector(menus);
    std::vector<Cycle> cycles = selector.within(budget);
    for (bool priced = true;;) {
      const std::vector<PieceId> found = faults(cycles);
      if (found.empty() && priced) return cycles;
      for (const PieceId& id : found) menus[id.loop].errors[id.piece] = forbidden;
      priced = found.empty();
      cycles = priced ? selector.within(budget) : selector.at_last_price();
    }
  }

  const Task& task_;
  ExactBoundary boundary_;
  std::vector<Catalogue> catalogues_;
  std::vector<LoopState> loops_;
  std::vector<Offset> buffer_;

  std::vector<Cycle> cycles_;
  std::set<std::vector<Cycle>> tried_;
  double estimate_ = 0;
  double caution_;  ///< the factor by which the true error is taken to exceed the estimate
  double aim_ = first_aim;
  std::size_t fewest_ = unset;     ///< control points of the best accepted outline
  double least_cost_ = forbidden;  ///< the same, with its looks
  int solves_ = 0;
  int rejections_ = 0;
  int improvements_ = 0;
};

}  // namespace

std::unique_ptr<Method> make_piece_method(const Task& task) {
  return std::make_unique<PieceMethod>(task);
}

}  // namespace defeature::adapt
