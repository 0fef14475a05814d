#pragma once

#include <span>
#include <vector>

#include "adapt/paper/boundary_fit.h"
#include "adapt/paper/frame.h"

namespace defeature::adapt::paper {

/// A fit as CAD edges: a B-spline or a line for each stretch, or the original's edges where those
/// are kept or the fit reproduces them.
struct FittedOutline {
  struct Positions {
    double from = 0;
    double to = 0;
  };

  Loop loop;
  std::vector<DraftEdge> sources;    ///< for each edge
  std::vector<Positions> positions;  ///< for each edge; its parameter is linear in them
  bool bounds_patch = true;          ///< false if a kept edge differs from the fit
};

FittedOutline make_outline(const Frame& frame, const BoundaryFit& fit);

/// The ends of stretches at which the outline has a corner of another kind than the original:
/// re-entrant for convex, kinked for smooth, or a new spike.
std::vector<double> spoilt_corners(const Frame& frame, const FittedOutline& fitted);

/// The positions at which the outline crosses itself, or a changed edge crosses an obstacle.
std::vector<double> crossings(const Frame& frame, const FittedOutline& fitted,
                              std::span<const outline::Segment> obstacles);

/// The positions at which the outline is further than `limit` from the original's boundary, or
/// that boundary from the outline.
std::vector<double> deviations(const Frame& frame, const FittedOutline& fitted, double limit);

}  // namespace defeature::adapt::paper
