#pragma once

#include <array>

#include "cad/drawing/span.h"

namespace defeature::cad {

/// Where a span runs, without its curve: within `slack` of a conic arc over its chord.
struct Track {
  outline::Segment chord;
  double slack = 0;
  Vec2 apex;          ///< the middle pole of the arc
  double weight = 0;  ///< of the apex. With none, the arc is the chord

  bool is_straight() const { return weight == 0; }
  Box2 bounds() const;
};

/// A line, or an arc of a circle or of another conic, has no slack but for rounding.
Track track_of(const Curve& curve, const Span& span);

/// Gives each point a level, by a polynomial of the second degree.
class Gauge {
 public:
  struct Range {
    double low = 0;
    double high = 0;

    bool overlaps(Range other) const { return low <= other.high && other.low <= high; }
  };

  /// The level is the distance from `origin` along the unit vector `normal`.
  Gauge(Vec2 origin, Vec2 normal) : origin_(origin), normal_(normal) {}

  /// The level is 0 on the track's arc, and beside its middle it is about the distance from there.
  static Gauge along(const Track& track);

  bool is_straight() const { return bend_[0] == Vec2{} && bend_[1] == Vec2{}; }
  Vec2 origin() const { return origin_; }
  Vec2 normal() const { return normal_; }

  double level(Vec2 point) const { return blossom(point - origin_, point - origin_); }
  Vec2 gradient(Vec2 point) const { return normal_ + 2 * bent(point - origin_); }

  /// Holds the levels of all points within `reach` of a track.
  Range range(const Track& track, double reach = 0) const;
  Range range(const Box2& box) const;

 private:
  Vec2 bent(Vec2 offset) const { return {dot(bend_[0], offset), dot(bend_[1], offset)}; }
  double blossom(Vec2 a, Vec2 b) const { return dot(normal_, a + b) / 2 + dot(a, bent(b)); }

  Vec2 origin_;
  Vec2 normal_;               ///< the gradient at the origin
  std::array<Vec2, 2> bend_;  ///< the rows of the symmetric matrix of the squares
};

/// Whether two tracks are sure to keep further apart than `reach`.
bool are_apart(const Track& a, const Track& b, double reach);

/// Whether two tracks lie on one conic, so that they cannot cross by more than `tolerance`.
bool are_on_one_conic(const Track& a, const Track& b, double tolerance);

}  // namespace defeature::cad
