#pragma once

#include <optional>
#include <span>
#include <vector>

#include "adapt/pieces/piece.h"
#include "problem/physics.h"
#include "solve/solution.h"

namespace defeature::adapt::pieces {

/// How the quantity answers to a change of the boundary at one step of the original.
struct Density {
  /// For each area added: the part that acts through the gradients, and so fades in a deep pocket
  /// and grows round a slit; and the rest.
  double gradient = 0;
  double bulk = 0;
  double per_length = 0;  ///< for each length added
  double pocket = 0;      ///< |source times the integrand's slope| / conductivity
  double offset = 0;      ///< how far from the step the boundary lay when this was measured
};

/// The densities along one contour, from the solves so far.
///
/// A density depends on how much detail the solved outline had there: it is near zero inside a
/// tooth that was kept, and not along the line that cuts the tooth off. So the last measurement
/// from further away is kept too, and serves pieces that pass as far away.
class Sensitivity {
 public:
  /// Before any solve, only area counts.
  explicit Sensitivity(const Contour& contour);

  /// The latest, at a step.
  const Density& at(Index step) const { return near_[step]; }
  const Density& at(Index step, double offset) const {
    const Density& far = far_[step];
    return std::abs(offset) > 0.3 * far.offset + 0.7 * near_[step].offset ? far : near_[step];
  }

  /// Measures along a piece of the outline that was solved. `scale` divides every density.
  void observe(const Contour& contour, const Piece& piece, const problem::Physics& physics,
               const solve::Solution& solution, double scale);
  /// Measures round a hole that was filled in the outline that was solved.
  void observe_filled(const Contour& hole, const problem::Physics& physics,
                      const solve::Solution& solution, double scale);
  /// Whether the measurements so far are good enough to be kept beside the next ones.
  void set_trusted(bool trusted) { trusted_ = trusted; }

 private:
  void record(Index step, Density density, double scale);

  std::vector<Density> near_;
  std::vector<Density> far_;
  bool trusted_ = false;
};

}  // namespace defeature::adapt::pieces
