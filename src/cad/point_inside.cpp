#include <algorithm>
#include <array>

#include "cad/drawing/span.h"
#include "defeature/cad.h"

namespace defeature {
namespace {

using cad::Span;
using outline::Segment;

/// Chords stray from their curves by less than this share of the face's mean width.
constexpr double sag_share = 0.01;

/// Each halving quarters the sag, so after this many only rounding is left.
constexpr int most_halvings = 24;

/// Near a half and two quarters, but off the round figures at which vertices tend to lie.
constexpr std::array heights{0.503, 0.259, 0.757};

/// The outline of a face as chords, made only where they are asked for. All round a thin curved
/// wall, they would be thousands.
class Chords {
 public:
  explicit Chords(const Face& face) {
    double perimeter = 0;
    for (const Loop& loop : face.loops) {
      for (const Edge& edge : loop) {
        for (const Span& span : cad::spans_of(edge.curve)) {
          spans_.emplace_back(&edge.curve, span);
          perimeter += distance(span.chord.from, span.chord.to);
          box_.add(span.chord.bounds());
        }
      }
    }
    sag_ = sag_share * std::abs(area(face)) / perimeter;
  }

  const Box2& box() const { return box_; }

  /// Those that may come within `reach` of a segment.
  std::vector<Segment> near(const Segment& place, double reach) const {
    std::vector<Segment> found;
    for (const auto& [curve, span] : spans_) add(*curve, span, place, reach, 0, found);
    return found;
  }

 private:
  void add(const Curve& curve, const Span& span, const Segment& place, double reach, int depth,
           std::vector<Segment>& found) const {
    if (span.chord.distance_to(place) > reach + span.sag + sag_) return;
    if (span.sag <= sag_ || depth == most_halvings) return found.push_back(span.chord);
    const auto [first, second] = cad::halves(curve, span);
    for (const Span& half : {first, second}) add(curve, half, place, reach, depth + 1, found);
  }

  std::vector<std::pair<const Curve*, Span>> spans_;
  Box2 box_;
  double sag_ = 0;
};

/// The longest stretch of a horizontal line that lies in the face.
Segment widest_stretch(const Chords& chords, double y) {
  const double width = chords.box().high.x - chords.box().low.x;
  const Segment line{{chords.box().low.x - width, y}, {chords.box().high.x + width, y}};
  std::vector<double> xs;
  for (const auto& [a, b] : chords.near(line, 0)) {
    if ((a.y > y) != (b.y > y)) xs.push_back(std::lerp(a.x, b.x, (y - a.y) / (b.y - a.y)));
  }
  std::ranges::sort(xs);
  Segment widest;
  for (std::size_t i = 0; i + 1 < xs.size(); i += 2) {
    if (xs[i + 1] - xs[i] > widest.to.x - widest.from.x) widest = {{xs[i], y}, {xs[i + 1], y}};
  }
  return widest;
}

}  // namespace

Vec3 point_inside(const Face& face) {
  const Chords chords(face);
  Vec2 best;
  double best_room = -1;
  for (const double height : heights) {
    const auto [left, right] =
        widest_stretch(chords, std::lerp(chords.box().low.y, chords.box().high.y, height));
    const Vec2 middle = (left + right) / 2;
    double room = right.x - middle.x;
    for (const Segment& chord : chords.near({middle, middle}, room))
      room = std::min(room, chord.distance_to(middle));
    if (room <= best_room) continue;
    best_room = room;
    best = middle;
  }
  return face.plane.to_model(best);
}

}  // namespace defeature
