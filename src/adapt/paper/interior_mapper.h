#pragma once

#include <memory>

#include "adapt/paper/boundary_fit.h"
#include "adapt/paper/frame.h"

namespace defeature::adapt::paper {

/// The harmonic maps of one iteration after another. Each starts from the last, and keeps its inner
/// refinements.
class InteriorMapper {
 public:
  /// `frame` must outlive this.
  InteriorMapper(const Frame& frame, const SimplifyOptions& options);

  /// One certified patch whose boundary is the fit; or null if none was found, or none is wanted.
  std::shared_ptr<const mapping::MultiPatch> map(const BoundaryFit& fit);
  /// Where the choice of solver is free, gives up mapping once a map has made its solve too dear.
  void note_cost(const solve::Solution& solution);

 private:
  const Frame& frame_;
  Solver solver_;
  bool active_;
  int failures_ = 0;  ///< in a row
  std::shared_ptr<const mapping::MultiPatch> last_;
};

}  // namespace defeature::adapt::paper
