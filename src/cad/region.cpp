#include "cad/region.h"

#include <fmt/core.h>

#include <algorithm>

#include "cad/loops.h"
#include "defeature/error.h"
#include "outline/box_tree.h"
#include "outline/crossings.h"
#include "outline/polyline.h"

namespace defeature::cad {
namespace {

using Rings = std::vector<std::vector<Vec2>>;

/// Rings that stand for the loops and do not cross. Chords may cross where their curves only come
/// close, so finer ones are tried before the loops are blamed.
Rings separate_rings(const std::vector<Loop>& loops, const Plane& plane) {
  Box2 box;
  for (const Edge& edge : loops.front()) box.add(outline::bounds(edge.curve.poles()));
  for (double share = 0.1;; share /= 1000) {
    Rings rings;
    for (const Loop& loop : loops)
      rings.push_back(outline::flatten(loop, {.sag = share * box.diagonal(), .turn = 0.4}));
    const std::vector<outline::Crossing> crossings = outline::find_crossings(rings);
    if (crossings.empty()) return rings;
    if (share > 1e-6) continue;
    const auto [first, second] = crossings.front();
    throw CadError(fmt::format(
        "{} near {}",
        first.ring == second.ring ? "a loop crosses or touches itself" : "two loops cross or touch",
        describe(rings[second.ring][second.index], plane)));
  }
}

void turn_round(Loop& loop) {
  std::ranges::reverse(loop);
  for (Edge& edge : loop) edge.curve = edge.curve.reversed();
}

}  // namespace

std::vector<std::vector<std::size_t>> enclosing_rings(std::span<const std::vector<Vec2>> rings) {
  std::vector<Box2> boxes;
  std::vector<Box2> points;
  for (const auto& ring : rings) {
    boxes.push_back(outline::bounds(ring));
    points.push_back({ring.front(), ring.front()});
  }
  // A ray to the right from each point crosses a ring that holds it an odd number of times.
  const outline::BoxTree tree(points);
  std::vector<std::vector<std::size_t>> enclosing(rings.size());
  for (std::size_t r = 0; r < rings.size(); ++r) {
    for (std::size_t i = 0; i < rings[r].size(); ++i) {
      const Vec2 a = rings[r][i];
      const Vec2 b = rings[r][(i + 1) % rings[r].size()];
      Box2 left_of_chord = outline::Segment{a, b}.bounds();
      left_of_chord.low.x = boxes[r].low.x;
      tree.overlapping(left_of_chord, [&](std::size_t other) {
        const Vec2 p = points[other].low;
        if (other == r || (a.y > p.y) == (b.y > p.y) || (cross(b - a, p - a) > 0) != (b.y > a.y))
          return;
        std::vector<std::size_t>& holders = enclosing[other];
        if (!holders.empty() && holders.back() == r) {
          holders.pop_back();
        } else {
          holders.push_back(r);
        }
      });
    }
  }
  return enclosing;
}

void orient_and_check(std::vector<Loop>& loops, const Plane& plane) {
  if (loops.empty()) throw CadError("its boundary encloses nothing");
  std::vector<double> areas;
  areas.reserve(loops.size());
  for (const Loop& loop : loops) areas.push_back(signed_area(loop));
  const auto outer =
      std::ranges::max_element(areas, {}, [](double a) { return std::abs(a); }) - areas.begin();
  std::rotate(loops.begin(), loops.begin() + outer, loops.begin() + outer + 1);
  std::rotate(areas.begin(), areas.begin() + outer, areas.begin() + outer + 1);
  for (std::size_t i = 0; i < loops.size(); ++i) {
    if ((areas[i] > 0) != (i == 0)) turn_round(loops[i]);
  }
  const Rings rings = separate_rings(loops, plane);
  const auto enclosing = enclosing_rings(rings);
  for (std::size_t i = 0; i < loops.size(); ++i) {
    const auto fault = [&](std::string_view what) {
      throw CadError(
          fmt::format("the loop through {} {}", describe(rings[i].front(), plane), what));
    };
    const double size = outline::bounds(rings[i]).diagonal();
    if (rings[i].size() < 3 || std::abs(areas[i]) <= 1e-10 * size * size) fault("encloses nothing");
    if (i > 0 && enclosing[i].empty()) fault("lies outside the outer loop");
    if (enclosing[i].size() > 1) fault("lies inside a hole");
  }
}

}  // namespace defeature::cad
