#include "layout/random_face.h"

#include <numbers>
#include <random>

#include "outline/crossings.h"
#include "outline/polyline.h"
#include "support/shapes.h"

namespace defeature::test {
namespace {

class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}

  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_()) / std::mt19937::max();
  }
  int below(unsigned count) { return static_cast<int>(engine_() % count); }

 private:
  std::mt19937 engine_;
};

Curve random_edge(Dice& dice, Vec2 from, Vec2 to) {
  const Vec2 across = left_of(to - from);
  const int kind = dice.below(6);
  if (kind < 3) return Curve::line(from, to);
  if (kind == 3) {
    const double sweep = dice.between(0.1, 3) * (dice.below(2) == 0 ? 1 : -1);
    const Vec2 centre = lerp(from, to, 0.5) + across / (2 * std::tan(sweep / 2));
    return Curve::arc(centre, from, sweep).with_ends(from, to);
  }
  const int degree = 2 + dice.below(3);
  const int spans = kind == 4 ? 1 : 1 + dice.below(8);
  std::vector<double> knots(static_cast<std::size_t>(degree), 0.0);
  for (int k = 0; k <= spans; ++k) knots.push_back(k);
  knots.insert(knots.end(), static_cast<std::size_t>(degree), spans);
  std::vector<Vec2> poles{from};
  const int last = degree + spans - 1;
  for (int k = 1; k < last; ++k) {
    const double along = k + dice.between(-0.4, 0.4);
    poles.push_back(lerp(from, to, along / last) + dice.between(-0.8, 0.8) / last * across);
  }
  poles.push_back(to);
  return {degree, std::move(knots), std::move(poles)};
}

Loop random_star(Dice& dice, Vec2 centre, double radius, int count) {
  std::vector<Vec2> corners;
  const double least = dice.between(0.2, 0.9);
  for (int k = 0; k < count; ++k) {
    const double turn = 2 * std::numbers::pi * (k + dice.between(0, 0.45)) / count;
    corners.push_back(centre +
                      radius * dice.between(least, 1) * Vec2{std::cos(turn), std::sin(turn)});
    if (dice.below(12) == 0) {
      const double tiny = radius * std::pow(10.0, dice.between(-4, -1.5));
      corners.push_back(corners.back() + tiny * Vec2{-std::sin(turn), std::cos(turn)});
    }
  }
  Loop loop;
  for (std::size_t k = 0; k < corners.size(); ++k) {
    loop.push_back({random_edge(dice, corners[k], corners[(k + 1) % corners.size()])});
  }
  return loop;
}

/// Adds the loop if it keeps clear of itself and the others, inside the first and outside the rest.
void offer(const Loop& loop, Face& face, std::vector<std::vector<Vec2>>& rings) {
  rings.push_back(outline::flatten(loop, {.sag = 1e-4, .turn = 0.05}));
  bool valid = outline::find_crossings(rings, 4e-4).empty() &&
               (outline::signed_area(rings.back()) > 0) == face.loops.empty();
  for (std::size_t other = 0; valid && other + 1 < rings.size(); ++other) {
    valid = outline::contains(rings[other], rings.back().front()) == (other == 0) &&
            !outline::contains(rings.back(), rings[other].front());
  }
  if (valid) {
    face.loops.push_back(loop);
  } else {
    rings.pop_back();
  }
}

}  // namespace

Face random_face(unsigned seed) {
  Dice dice(seed);
  Face face;
  std::vector<std::vector<Vec2>> rings;
  while (face.loops.empty()) offer(random_star(dice, {}, 50, 3 + dice.below(14)), face, rings);
  for (int tries = dice.below(12); tries > 0; --tries) {
    const Vec2 centre{dice.between(-35, 35), dice.between(-35, 35)};
    const double radius = std::pow(10.0, dice.between(-0.7, 1.3));
    const Loop hole = dice.below(2) == 0 ? circle(centre, radius)
                                         : random_star(dice, centre, radius, 3 + dice.below(4));
    offer(reversed(hole), face, rings);
  }
  return face;
}

}  // namespace defeature::test
