#include "cad/loops.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "cad/chains.h"
#include "defeature/error.h"
#include "outline/polyline.h"

namespace defeature::cad {
namespace {

/// In millimetres.
constexpr double shortest_edge = 1e-7;

/// No less than the curve's length.
double polygon_length(const Curve& curve) {
  double sum = 0;
  for (std::size_t i = 1; i < curve.poles().size(); ++i)
    sum += distance(curve.poles()[i - 1], curve.poles()[i]);
  return sum;
}

double gap_after(const Wire& wire, std::size_t i) {
  return distance(wire[i].curve.end(), wire[(i + 1) % wire.size()].curve.start());
}

void erase_marked(Wire& wire, const std::vector<bool>& marked) {
  Wire kept;
  for (std::size_t i = 0; i < wire.size(); ++i) {
    if (!marked[i]) kept.push_back(std::move(wire[i]));
  }
  wire = std::move(kept);
}

/// What was dropped because a loop ran along it twice.
struct Twins {
  std::vector<Vec2> middles;
  std::vector<Vec2> tips;  ///< where a loop turned back along such edges
};

/// The ends of dropped edges that meet no other edge. A bridge between two loops has none.
void find_tips(const Wire& wire, const std::vector<bool>& dropped, double resolution,
               Twins& twins) {
  std::vector<CurveEnds> ends;
  for (const Edge& edge : wire) {
    const Curve& curve = edge.curve;
    ends.push_back({{curve.start().x, curve.start().y}, {curve.end().x, curve.end().y}});
  }
  const std::vector<std::size_t> joints = number_joints(ends, resolution);
  // A tip joins just the two runs along one edge, and so two ends with the same far joint.
  std::vector<std::vector<std::size_t>> ends_at(joints.size());
  for (std::size_t end = 0; end < joints.size(); ++end) ends_at[joints[end]].push_back(end);
  for (const std::vector<std::size_t>& at : ends_at) {
    if (at.size() != 2 || !dropped[at[0] / 2] || !dropped[at[1] / 2]) continue;
    if (joints[at[0] ^ 1U] == joints[at[1] ^ 1U])
      twins.tips.push_back(wire[at[0] / 2].curve.point(at[0] % 2 == 0 ? 0 : 1));
  }
}

/// Of two edges on the same curve, drops both if they run opposite ways, as at a seam or a bridge
/// to a hole, and otherwise the second.
void drop_twins(Wire& wire, double resolution, Twins& twins) {
  std::vector<CurveEnds> middles;
  for (const Edge& edge : wire) {
    const Vec2 middle = edge.curve.point(0.5);
    middles.push_back({{middle.x, middle.y}, {middle.x, middle.y}});
  }
  const std::vector<std::size_t> joints = number_joints(middles, resolution);
  std::vector<std::size_t> first_at(joints.size(), wire.size());
  std::vector<bool> dropped(wire.size());
  for (std::size_t i = 0; i < wire.size(); ++i) {
    std::size_t& twin = first_at[joints[2 * i]];
    if (twin == wire.size() || dropped[twin]) {
      twin = i;
      continue;
    }
    const auto coincide = [&](bool opposite) {
      return std::ranges::all_of(std::array{0.0, 0.3, 1.0}, [&](double t) {
        return distance(wire[i].curve.point(t), wire[twin].curve.point(opposite ? 1 - t : t)) <=
               resolution;
      });
    };
    dropped[twin] = coincide(true);
    dropped[i] = dropped[twin] || coincide(false);
    if (dropped[i]) twins.middles.push_back(wire[i].curve.point(0.5));
  }
  if (std::ranges::count(dropped, true) == 0) return;
  find_tips(wire, dropped, resolution, twins);
  erase_marked(wire, dropped);
}

/// The closed chains of a wire: itself, unless another order of its edges fits far better.
std::vector<Wire> put_in_order(Wire wire, double size, const Plane& plane) {
  std::size_t worst = 0;
  for (std::size_t i = 1; i < wire.size(); ++i) {
    if (gap_after(wire, i) > gap_after(wire, worst)) worst = i;
  }
  const double gap = gap_after(wire, worst);
  std::vector<Wire> loops;
  if (gap <= 1e-8 * size) {
    loops.push_back(std::move(wire));
    return loops;
  }
  std::vector<CurveEnds> pieces;
  double length = 0;
  for (const Edge& edge : wire) {
    const Curve& curve = edge.curve;
    pieces.push_back({{curve.start().x, curve.start().y},
                      {curve.end().x, curve.end().y},
                      polygon_length(curve)});
    length += pieces.back().length;
  }
  const double reach = std::min(widest_closed_gap * size, 0.05 * length);
  const std::vector<Chain> chains = make_chains(pieces, reach);
  const Chain& loosest = *std::ranges::max_element(chains, {}, &Chain::widest_gap);
  const bool all_closed = std::ranges::all_of(chains, &Chain::closed);
  if (gap <= reach && !(all_closed && loosest.widest_gap < gap / 2)) return {wire};
  if (!all_closed) {
    const Link last = loosest.links.back();
    const Vec2 loose_end = wire[last.piece].curve.point(last.reversed ? 0 : 1);
    const bool in_order = gap <= loosest.widest_gap;
    throw CadError(fmt::format("a loop is open: it has a gap of {:.3g} mm at {}",
                               in_order ? gap : loosest.widest_gap,
                               describe(in_order ? wire[worst].curve.end() : loose_end, plane)));
  }
  for (const Chain& chain : chains) {
    Wire& loop = loops.emplace_back();
    for (const Link link : chain.links) {
      loop.push_back(std::move(wire[link.piece]));
      if (link.reversed) loop.back().curve = loop.back().curve.reversed();
    }
  }
  return loops;
}

/// An edge shorter than a gap beside it has no direction to trust.
void drop_slivers(Wire& loop) {
  std::vector<bool> sliver(loop.size());
  for (std::size_t i = 0; i < loop.size(); ++i) {
    const double gap =
        std::max(gap_after(loop, i), gap_after(loop, (i + loop.size() - 1) % loop.size()));
    sliver[i] = polygon_length(loop[i].curve) < gap && gap < 1e-3;
  }
  if (std::ranges::count(sliver, false) > 0) erase_marked(loop, sliver);
}

/// Where two edges should meet. Moving a spline's end changes only its last span, moving a line's
/// tilts it, and moving an arc's changes its centre, so they give way in that order.
Vec2 meeting_point(const Edge& before, const Edge& after) {
  const Vec2 end = before.curve.end();
  const Vec2 start = after.curve.start();
  const auto firmness = [](const Edge& edge) {
    return edge.curve.poles().size() == 2 ? 1 : edge.kind == EdgeKind::spline ? 0 : 2;
  };
  if (firmness(before) == 1 && firmness(after) == 1 && end != start) {
    const Vec2 first = end - before.curve.start();
    const Vec2 second = after.curve.end() - start;
    const Vec2 corner = end + cross(start - end, second) / cross(first, second) * first;
    const double reach = std::min({2 * distance(end, start), norm(first) / 3, norm(second) / 3});
    if (distance(corner, end) <= reach && distance(corner, start) <= reach) return corner;
  }
  return firmness(before) > firmness(after) ? end : start;
}

/// A conic is turned and scaled as a whole, which keeps it one, unless it is nearly closed.
Curve with_ends(const Edge& edge, Vec2 start, Vec2 end) {
  const Curve& curve = edge.curve;
  const Vec2 chord = curve.end() - curve.start();
  const bool conic = edge.kind == EdgeKind::arc || edge.kind == EdgeKind::conic;
  if (!conic || norm(chord) < 0.05 * polygon_length(curve)) return curve.with_ends(start, end);
  std::vector<Vec2> poles;
  for (const Vec2 pole : curve.poles()) {
    const Vec2 local = Vec2{dot(chord, pole - curve.start()), cross(chord, pole - curve.start())} /
                       dot(chord, chord);
    poles.push_back(start + local.x * (end - start) + local.y * left_of(end - start));
  }
  return Curve(curve.degree(), curve.knots(), poles, curve.weights()).with_ends(start, end);
}

struct Gaps {
  std::size_t count = 0;
  double widest = 0;
  Vec2 at;
};

void close_gaps(Wire& loop, Gaps& gaps) {
  std::vector<Vec2> ends;
  for (std::size_t i = 0; i < loop.size(); ++i) {
    ends.push_back(meeting_point(loop[i], loop[(i + 1) % loop.size()]));
    const double gap = gap_after(loop, i);
    gaps.count += gap > least_reported_gap ? 1 : 0;
    if (gap > gaps.widest) gaps = {gaps.count, gap, ends.back()};
  }
  for (std::size_t i = 0; i < loop.size(); ++i) {
    const Vec2 start = ends[(i + loop.size() - 1) % loop.size()];
    if (start != loop[i].curve.start() || ends[i] != loop[i].curve.end()) {
      loop[i].curve = with_ends(loop[i], start, ends[i]);
    }
  }
}

/// Heat and stress cannot pass a crack, so the face without it would be another face. A whisker
/// that points out of the face changes nothing.
void refuse_cracks(const std::vector<Region>& regions, std::span<const Vec2> tips,
                   const Plane& plane, double size) {
  for (const Vec2 tip : tips) {
    for (const Region& region : regions) {
      if (!holds({region}, tip, greatest_joining_share * size)) continue;
      throw CadError(fmt::format(
          "it has a crack of no width that ends at {}, which is not supported; give it a width",
          describe(tip, plane)));
    }
  }
}

}  // namespace

std::vector<Region> make_regions(std::vector<Wire> wires, const Plane& plane, Surface surface,
                                 Nesting nesting, std::vector<std::string>& warnings) {
  Box2 box;
  for (const Wire& wire : wires) {
    for (const Edge& edge : wire) box.add(outline::bounds(edge.curve.poles()));
  }
  const double size = box.diagonal();
  const double resolution = std::max(shortest_edge, 1e-10 * size);
  std::vector<Loop> loops;
  Twins twins;
  Gaps gaps;
  for (Wire& wire : wires) {
    std::erase_if(wire, [&](const Edge& edge) { return polygon_length(edge.curve) < resolution; });
    if (wire.size() > 1) drop_twins(wire, resolution, twins);
    if (wire.empty()) continue;
    for (Wire& loop : put_in_order(std::move(wire), size, plane)) {
      drop_slivers(loop);
      close_gaps(loop, gaps);
      loops.push_back(std::move(loop));
    }
  }
  if (!twins.middles.empty()) {
    warnings.push_back(fmt::format(
        "dropped {} that a loop ran along twice, through {}, as a seam and not a crack",
        twins.middles.size() == 1 ? "an edge" : "edges", describe(twins.middles.front(), plane)));
  }
  if (gaps.count == 1) {
    warnings.push_back(
        fmt::format("closed a gap of {:.3g} mm at {}", gaps.widest, describe(gaps.at, plane)));
  } else if (gaps.count > 1) {
    warnings.push_back(fmt::format("closed {} gaps, the widest of {:.3g} mm at {}", gaps.count,
                                   gaps.widest, describe(gaps.at, plane)));
  }
  if (gaps.count > 0 || loops.size() != wires.size()) nesting = Nesting::unknown;
  std::vector<Region> regions = find_regions(std::move(loops), plane, nesting);
  if (surface == Surface::open) refuse_cracks(regions, twins.tips, plane, size);
  return regions;
}

double estimate_area(std::span<const Wire> wires) {
  double largest = 0;
  double sum = 0;
  for (const Wire& wire : wires) {
    std::vector<Vec2> ring;
    for (const Edge& edge : wire) {
      for (const double t : outline::flatten(edge.curve, {.turn = 0.05}))
        ring.push_back(edge.curve.point(t));
    }
    const double enclosed = std::abs(outline::signed_area(ring));
    largest = std::max(largest, enclosed);
    sum += enclosed;
  }
  return 2 * largest > sum ? 2 * largest - sum : sum;
}

std::string describe(Vec2 point, const Plane& plane) { return describe(plane.to_model(point)); }

std::string describe(Vec3 point) {
  const auto rounded = [](double x) { return std::round(x * 1e9) / 1e9 + 0.0; };
  return fmt::format("({:.7g}, {:.7g}, {:.7g})", rounded(point.x), rounded(point.y),
                     rounded(point.z));
}

}  // namespace defeature::cad
