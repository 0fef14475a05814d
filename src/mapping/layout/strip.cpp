#include "mapping/layout/strip.h"

#include <map>
#include <optional>
#include <set>
#include <utility>

namespace defeature::mapping::layout {
namespace {

struct QuadSide {
  std::size_t quad = 0;
  std::size_t side = 0;
};

std::optional<QuadSide> across(const Workspace& workspace, QuadSide from) {
  const Quad& quad = workspace.quad(from.quad);
  if (quad.on_outline[from.side]) return std::nullopt;
  for (const std::size_t id : workspace.round(quad.corners[from.side])) {
    const Quad& other = workspace.quad(id);
    for (std::size_t k = 0; k < 4; ++k) {
      if (other.corners[k] == quad.after(from.side) && other.after(k) == quad.corners[from.side] &&
          !other.on_outline[k]) {
        return QuadSide{id, k};
      }
    }
  }
  return std::nullopt;
}

/// The vertex that a rung shrinks to, if it may.
std::optional<Vertex> shrunk(const Workspace& workspace, const Strip::Rung& rung) {
  const Vertex& a = workspace.vertices()[rung.ends[0]];
  const Vertex& b = workspace.vertices()[rung.ends[1]];
  if (a.contour == nullptr && b.contour == nullptr) return Vertex{lerp(a.point, b.point, 0.5)};
  if (a.contour == nullptr || b.contour == nullptr) return a.contour == nullptr ? b : a;
  if (!rung.on_outline || (a.pinned && b.pinned)) return std::nullopt;
  if (a.pinned || b.pinned) return a.pinned ? a : b;
  return vertex_on(*a.contour, (a.at + a.contour->unwrapped(a.at, b.at)) / 2);
}

}  // namespace

Strip strip_through(const Workspace& workspace, std::size_t quad, std::size_t side) {
  Strip strip{{quad}, {side}, {}};
  for (const std::size_t way : {side, (side + 2) % 4}) {
    for (QuadSide exit{quad, way};;) {
      const Quad& last = workspace.quad(exit.quad);
      strip.rungs.push_back(
          {{last.corners[exit.side], last.after(exit.side)}, last.on_outline[exit.side]});
      const std::optional<QuadSide> entry = across(workspace, exit);
      if (!entry) break;
      exit = {entry->quad, (entry->side + 2) % 4};
      if (exit.quad == quad && exit.side == way) return strip;
      strip.quads.push_back(exit.quad);
      strip.sides.push_back(exit.side);
    }
  }
  return strip;
}

std::vector<std::size_t> collapse(Workspace& workspace, const Strip& strip) {
  std::map<std::size_t, std::size_t> merged;
  std::vector<Vertex> places;
  std::set<std::size_t> touched;
  for (const Strip::Rung& rung : strip.rungs) {
    const std::optional<Vertex> place = shrunk(workspace, rung);
    if (!place) return {};
    for (const std::size_t end : rung.ends) {
      if (!merged.emplace(end, workspace.vertices().size() + places.size()).second) return {};
      touched.insert(workspace.round(end).begin(), workspace.round(end).end());
    }
    places.push_back(*place);
  }

  std::map<std::size_t, Quad> kept;
  for (const std::size_t id : touched) kept.emplace(id, workspace.quad(id));
  for (const std::size_t id : strip.quads) kept.erase(id);
  for (std::size_t i = 0; i < strip.quads.size(); ++i) {
    // Where the strip ran along the outline, its neighbour now does.
    for (const std::size_t flank : {(strip.sides[i] + 1) % 4, (strip.sides[i] + 3) % 4}) {
      if (!workspace.quad(strip.quads[i]).on_outline[flank]) continue;
      const std::optional<QuadSide> heir = across(workspace, {strip.quads[i], (flank + 2) % 4});
      if (!heir || !kept.contains(heir->quad)) return {};
      kept[heir->quad].on_outline[heir->side] = true;
    }
  }
  std::vector<Quad> fresh;
  for (auto& [id, quad] : kept) {
    for (std::size_t& corner : quad.corners) {
      if (const auto entry = merged.find(corner); entry != merged.end()) corner = entry->second;
    }
    if (std::set(quad.corners.begin(), quad.corners.end()).size() < 4) return {};
    fresh.push_back(quad);
  }
  std::vector<std::size_t> vertices;
  vertices.reserve(places.size());
  for (const Vertex& place : places) vertices.push_back(workspace.add(place));
  workspace.replace(std::vector(touched.begin(), touched.end()), fresh);
  return vertices;
}

}  // namespace defeature::mapping::layout
