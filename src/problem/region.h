#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "defeature/face.h"
#include "defeature/problem.h"
#include "outline/box_tree.h"
#include "outline/domain.h"
#include "outline/polyline.h"

namespace defeature::problem {

/// The original face, as the place where a problem's data must make sense.
class Region {
 public:
  Region(const Face& face, std::span<const outline::ConditionId> conditions);

  /// False for a point outside, and for one too near the boundary to tell.
  bool well_inside(Vec2 point) const;
  /// A point just inside the face, by the nearest edge that has `condition`, or by any.
  Vec2 nearest_inside(Vec2 point, std::optional<outline::ConditionId> condition) const;
  /// The points of a regular grid that are well inside.
  std::vector<Vec2> grid(int points_each_way) const;
  /// The area that the face shares with an anticlockwise polygon.
  double overlap(std::span<const Vec2> polygon) const;

 private:
  struct Chord {
    outline::Segment segment;
    std::size_t edge = 0;
    double from = 0;
    double to = 1;
  };

  outline::BoxTree::Nearest nearest(Vec2 point,
                                    std::optional<outline::ConditionId> condition) const;

  std::vector<outline::DomainEdge> edges_;
  std::vector<std::vector<Vec2>> rings_;
  std::vector<Chord> chords_;
  outline::BoxTree tree_;
  Box2 bounds_;
  double sag_ = 0;
};

/// The quantity's polygon in the face's plane, anticlockwise. Throws ProblemError if it crosses
/// itself, does not lie in the plane, or misses the face.
std::vector<Vec2> place_polygon(const Problem& problem, const Plane& plane, const Region& region);

}  // namespace defeature::problem
