#include "cad/region.h"

#include <fmt/core.h>

#include <algorithm>

#include "cad/drawing/span.h"
#include "cad/loops.h"
#include "defeature/error.h"
#include "outline/box_tree.h"
#include "outline/crossings.h"
#include "outline/polyline.h"

namespace defeature::cad {
namespace {

using Rings = std::vector<std::vector<Vec2>>;

std::vector<Vec2> samples_of(const Loop& loop) {
  std::vector<Vec2> ring;
  for (const Edge& edge : loop) {
    for (const double t : {0.0, 0.25, 0.5, 0.75}) ring.push_back(edge.curve.point(t));
  }
  return ring;
}

/// Rings that stand for the loops and do not cross. Chords may cross where their curves only come
/// close, so finer ones are tried before the loops are blamed.
Rings separate_rings(std::span<const Loop> loops, const Plane& plane) {
  Box2 box;
  for (const Edge& edge : loops.front()) box.add(outline::bounds(edge.curve.poles()));
  for (double share = 0.1;; share /= 1000) {
    Rings rings;
    for (const Loop& loop : loops) {
      rings.push_back(outline::flatten(loop, {.sag = share * box.diagonal(), .turn = 0.4}));
      // Both sides of a thin lens or ellipse come out as the same chord.
      if (rings.back().size() < 3) rings.back() = samples_of(loop);
    }
    const std::vector<outline::Crossing> crossings = outline::find_crossings(rings);
    if (crossings.empty()) return rings;
    if (share > 1e-6) continue;
    const auto [first, second] = crossings.front();
    const auto chord = [&](outline::ChordId id) {
      const std::vector<Vec2>& ring = rings[id.ring];
      return outline::Segment{ring[id.index], ring[(id.index + 1) % ring.size()]};
    };
    const double share_of_first = nearest_shares(chord(first), chord(second)).first;
    throw CadError(fmt::format(
        "{} near {}",
        first.ring == second.ring ? "a loop crosses or touches itself" : "two loops cross or touch",
        describe(lerp(chord(first).from, chord(first).to, share_of_first), plane)));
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

std::vector<Region> find_regions(std::vector<Loop> loops, const Plane& plane, Nesting nesting) {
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
  Rings rings;
  std::vector<std::vector<std::size_t>> enclosing;
  if (nesting == Nesting::unknown) {
    rings = separate_rings(loops, plane);
    enclosing = enclosing_rings(rings);
  } else {
    // To part the two sides of a thin wall again would take ever more chords.
    for (const Loop& loop : loops) rings.push_back(separate_rings({&loop, 1}, plane).front());
    enclosing.resize(1);
    enclosing.resize(loops.size(), {0});
  }
  for (std::size_t i = 0; i < loops.size(); ++i) {
    const auto fault = [&](std::string_view what) {
      throw CadError(
          fmt::format("the loop through {} {}", describe(rings[i].front(), plane), what));
    };
    const double size = outline::bounds(rings[i]).diagonal();
    if (rings[i].size() < 3 || std::abs(areas[i]) <= 1e-10 * size * size) fault("encloses nothing");
    if (i == 0 || enclosing[i].size() % 2 == 1 || (areas[i] > 0) == (areas[0] > 0)) continue;
    fault(enclosing[i].empty() ? "lies outside the outer loop" : "lies inside a hole");
  }
  const auto depth = [&](std::size_t i) { return enclosing[i].size(); };
  std::vector<Region> regions;
  std::vector<std::size_t> region_of(loops.size());
  for (std::size_t i = 0; i < loops.size(); ++i) {
    if (depth(i) % 2 == 1) continue;
    if (i > 0) turn_round(loops[i]);
    region_of[i] = regions.size();
    regions.emplace_back().push_back(std::move(loops[i]));
  }
  for (std::size_t i = 0; i < loops.size(); ++i) {
    if (depth(i) % 2 == 1)
      regions[region_of[std::ranges::max(enclosing[i], {}, depth)]].push_back(std::move(loops[i]));
  }
  return regions;
}

bool holds(const Face& face, Vec2 point, double reach) {
  bool inside = false;
  for (const Loop& loop : face.loops) {
    const std::vector<Vec2> ring = outline::flatten(loop, {.sag = reach});
    for (std::size_t i = 0; i < ring.size(); ++i) {
      const outline::Segment chord{ring[i], ring[(i + 1) % ring.size()]};
      if (chord.distance_to(point) <= reach) return true;
      inside = inside != chord.crosses_ray_from(point);
    }
  }
  return inside;
}

}  // namespace defeature::cad
