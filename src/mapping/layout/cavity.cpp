#include "mapping/layout/cavity.h"

namespace defeature::mapping::layout {
namespace {

constexpr std::size_t most_new_places = 6;

struct DirectedSide {
  std::size_t from = 0;
  std::size_t to = 0;
  bool on_outline = false;
};

/// The sides that belong to one of the quadrilaterals only, in order; empty unless they make one
/// simple ring.
std::vector<DirectedSide> ring_of(const Workspace& workspace, std::span<const std::size_t> quads) {
  std::vector<DirectedSide> sides;
  for (const std::size_t id : quads) {
    const Quad& quad = workspace.quad(id);
    for (std::size_t k = 0; k < 4; ++k) {
      const DirectedSide side{quad.corners[k], quad.after(k), quad.on_outline[k]};
      const auto twin = std::ranges::find_if(sides, [&](const DirectedSide& other) {
        return other.from == side.to && other.to == side.from && !other.on_outline;
      });
      if (side.on_outline || twin == sides.end()) {
        sides.push_back(side);
      } else {
        sides.erase(twin);
      }
    }
  }
  for (auto side = sides.begin(); side + 1 != sides.end(); ++side) {
    const auto next = std::ranges::find(side + 1, sides.end(), side->to, &DirectedSide::from);
    if (next == sides.end() || side->to == sides.front().from) return {};
    if (std::ranges::count(next, sides.end(), side->to, &DirectedSide::from) > 1) return {};
    std::iter_swap(side + 1, next);
  }
  return sides;
}

/// A place for a new vertex on a side of the ring.
struct Place {
  std::size_t side = 0;
  double at = 0;     ///< unwrapped
  double merit = 0;  ///< how far it is from the vertices beside it, against the cut that it serves
};

std::vector<Place> new_places(std::span<const RimPoint> ring) {
  std::vector<Place> places;
  for (std::size_t side = 0; side < ring.size(); ++side) {
    if (!ring[side].outline_follows) continue;
    const std::size_t next = (side + 1) % ring.size();
    const Contour& contour = *ring[side].vertex.contour;
    const double from = ring[side].vertex.at;
    const double to = contour.unwrapped(from, ring[next].vertex.at);
    const auto offer = [&](double at, double reach, double most_merit) {
      double room = std::min(at - from, to - at);
      for (const Place& other : places) {
        if (other.side == side) room = std::min(room, std::abs(other.at - at));
      }
      if (room > 0.1 * reach) places.push_back({side, at, std::min(most_merit, room / reach)});
    };
    for (std::size_t other = 0; other < ring.size(); ++other) {
      if (other == side || other == next || ring[other].optional) continue;
      const Vec2 point = ring[other].vertex.point;
      const double foot = contour.nearest(point, from, to);
      const Station station = contour.leaving(foot);
      const double height = cross(station.tangent, point - station.point);
      if (height > 0) offer(foot, height, 100);
    }
    offer((from + to) / 2, to - from, 0.2);
  }
  std::ranges::stable_sort(places, std::greater{}, &Place::merit);
  if (places.size() > most_new_places) places.resize(most_new_places);
  std::ranges::sort(places, {}, &Place::at);
  return places;
}

std::vector<Vec2> centres_of(const Workspace& workspace, std::span<const std::size_t> quads,
                             std::span<const DirectedSide> ring) {
  std::vector<std::size_t> inner;
  Vec2 sum;
  for (const std::size_t id : quads) {
    for (const std::size_t corner : workspace.quad(id).corners) {
      sum += workspace.vertices()[corner].point;
      if (std::ranges::count(ring, corner, &DirectedSide::from) == 0 &&
          std::ranges::count(inner, corner) == 0) {
        inner.push_back(corner);
      }
    }
  }
  std::vector<Vec2> centres{sum / static_cast<double>(4 * quads.size())};
  if (inner.size() == 1) centres.push_back(workspace.vertices()[inner[0]].point);
  return centres;
}

}  // namespace

std::optional<Cavity> make_cavity(const Workspace& workspace, std::span<const std::size_t> quads,
                                  std::size_t most_points) {
  if (quads.empty() || quads.size() > most_points) return std::nullopt;
  const std::vector<DirectedSide> sides = ring_of(workspace, quads);
  if (sides.size() < 3 || sides.size() > most_points) return std::nullopt;

  std::vector<RimPoint> ring;
  bool outline_precedes = sides.back().on_outline;
  for (const DirectedSide& side : sides) {
    const Vertex& vertex = workspace.vertices()[side.from];
    ring.push_back(
        {vertex, side.on_outline, side.on_outline && outline_precedes && !vertex.pinned});
    outline_precedes = side.on_outline;
  }
  const std::vector<Place> places = new_places(ring);
  Cavity cavity{{}, {}, centres_of(workspace, quads, sides)};
  for (std::size_t side = 0; side < sides.size(); ++side) {
    cavity.rim.push_back(ring[side]);
    cavity.vertices.emplace_back(sides[side].from);
    for (const Place& place : places) {
      if (place.side != side) continue;
      cavity.rim.push_back({vertex_on(*ring[side].vertex.contour, place.at), true, true});
      cavity.vertices.emplace_back();
    }
  }
  return cavity;
}

}  // namespace defeature::mapping::layout
