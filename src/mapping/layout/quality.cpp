#include "mapping/layout/quality.h"

namespace defeature::mapping::layout {
namespace {

// The weights are in patches: a 45 degree mitre costs a little more than one.
constexpr double skew_weight = 2;
constexpr double corner_weight = 0.6;
constexpr double bend_weight = 0.1;
constexpr double taper_weight = 0.3;
constexpr double slenderness_weight = 0.3;
constexpr double joint_weight = 0.03;
constexpr double pinch_weight = 0.5;
constexpr double ban_weight = 1000;
constexpr double least_sine = 1e-10;

double fourth_root(double x) { return std::sqrt(std::sqrt(x)); }

/// The extremes of a map's Jacobian over its samples.
struct Extremes {
  double least_scaled = 1;
  double least = unusable;
  double most = 0;

  void add(double determinant, double scaled) {
    least_scaled = std::min(least_scaled, scaled);
    least = std::min(least, determinant);
    most = std::max(most, determinant);
  }
};

/// The same bulge for the side run backwards.
Bulge mirrored(Bulge bulge) { return {bulge.offset, -bulge.slope}; }

std::array<Bulge, 3> at_ends_and_middle(const Border& side) {
  if (!side.curved()) return {};
  const Vec2 chord = side.to - side.from;
  return {Bulge{{}, side.length * side.leaving - chord}, side.middle,
          Bulge{{}, side.length * side.reaching - chord}};
}

/// Samples the Coons map on lines across it, from nodes of the curved side `first`. That map is
/// the bilinear one plus each side's bulge, faded linearly toward the opposite side.
void sample_across(const Frame& frame, std::size_t first, Extremes& extremes) {
  const Border& south = *frame[first];
  const Border& east = *frame[(first + 1) % 4];
  const Border& north = *frame[(first + 2) % 4];
  const Border& west = *frame[(first + 3) % 4];
  const std::array<Bulge, 3> right = at_ends_and_middle(east);
  const std::array<Bulge, 3> left = at_ends_and_middle(west);
  const Vec2 lower = south.to - south.from;
  const Vec2 upper = north.from - north.to;
  const auto sample = [&](double u, const Bulge& below) {
    const Bulge above = mirrored(north.bulge(1 - u));
    const Vec2 rise =
        lerp(west.from - west.to, east.to - east.from, u) + above.offset - below.offset;
    for (std::size_t row = 0; row < 3; ++row) {
      const double v = static_cast<double>(row) / 2;
      const Bulge behind = mirrored(left[2 - row]);
      const Vec2 by_u =
          lerp(lower + below.slope, upper + above.slope, v) + right[row].offset - behind.offset;
      const Vec2 by_v = rise + lerp(behind.slope, right[row].slope, u);
      const double determinant = cross(by_u, by_v);
      const double scale = dot(by_u, by_u) * dot(by_v, by_v);
      extremes.add(determinant, scale > 0 ? determinant / std::sqrt(scale) : 0);
    }
  };
  sample(0.5, south.middle);
  for (std::size_t i = 1; i + 1 < south.nodes.size() && extremes.least > 0; ++i) {
    const Node& node = south.nodes[i];
    const double u = (node.at - south.start) / south.length;
    const Vec2 offset = node.point - (south.from + u * lower);
    sample(u, {offset, south.length * node.after - lower});
    if (dot(node.before, node.after) < 0.999)
      sample(u, {offset, south.length * node.before - lower});
  }
}

}  // namespace

Bulge Border::bulge(double share) const {
  if (!curved()) return {};
  const double at = start + share * length;
  const auto next = std::ranges::upper_bound(nodes.begin() + 1, nodes.end() - 1, at, {}, &Node::at);
  const Station station = interpolate(next[-1], *next, at);
  return {station.point - lerp(from, to, share), length * station.tangent - (to - from)};
}

Border cut(Vec2 from, Vec2 to) {
  const double length = distance(from, to);
  const Vec2 direction = length > 0 ? (1 / length) * (to - from) : Vec2{};
  return {from, to, direction, direction, length};
}

Border along_outline(const Vertex& from, const Vertex& to) {
  const double end = from.contour->unwrapped(from.at, to.at);
  const std::span<const Node> nodes = from.contour->nodes_round(from.at, end);
  const Node& last = nodes[nodes.size() - 2];
  Border side{from.point,
              to.point,
              interpolate(nodes[0], nodes[1], from.at).tangent,
              interpolate(last, nodes.back(), end).tangent,
              end - from.at,
              true};
  if (nodes.size() == 2 && !nodes[0].curved) return side;
  side.start = from.at;
  side.nodes = nodes;
  side.middle = side.bulge(0.5);
  side.turning = last.turned - nodes[0].turned + std::abs(angle(last.after, side.reaching)) -
                 std::abs(angle(nodes[0].after, side.leaving));
  side.cost = bend_weight * side.turning * side.turning +
              (from.contour->is_banned(from.at, end) ? ban_weight : 0) +
              joint_weight * (last.joints - nodes[0].joints);
  return side;
}

std::array<Border, 4> borders(std::span<const Vertex> vertices, const Quad& quad) {
  const auto side = [&](std::size_t k) {
    const Vertex& from = vertices[quad.corners[k]];
    const Vertex& to = vertices[quad.after(k)];
    return quad.on_outline[k] ? along_outline(from, to) : cut(from.point, to.point);
  };
  return {side(0), side(1), side(2), side(3)};
}

double cost(const Frame& frame, double bound) {
  Extremes extremes;
  double attainable = 1;  // an acute corner of the outline is no fault of the layout
  double sum = 0;
  for (std::size_t k = 0; k < 4; ++k) {
    const Border& in = *frame[(k + 3) % 4];
    const Border& out = *frame[k];
    const double sine = cross(in.reaching, out.leaving);
    if (!(sine > least_sine)) return unusable;
    if (in.on_outline && out.on_outline && dot(in.reaching, out.leaving) < 0) {
      attainable = std::min(attainable, sine);
      extremes.least_scaled = std::min(extremes.least_scaled, sine);
    } else {
      extremes.add(sine * in.length * out.length, sine);
      sum += corner_weight * (1 / sine - 1);
    }
    sum += out.cost;
  }
  const auto skew = [&] { return skew_weight * (attainable / extremes.least_scaled - 1); };
  if (1 + sum + skew() >= bound) return unusable;

  const double least_at_corners = extremes.least;
  for (std::size_t k = 0; k < 4; ++k) {
    if (frame[k]->curved()) sample_across(frame, k, extremes);
    if (!(extremes.least_scaled > least_sine)) return unusable;
  }
  const double aspect =
      (frame[0]->length + frame[2]->length) / (frame[1]->length + frame[3]->length);
  const double taper = std::max(1.0, extremes.most / extremes.least);
  // A map that is pinched at a sample may well fold between samples.
  if (least_at_corners < unusable) sum += pinch_weight * (least_at_corners / extremes.least - 1);
  return 1 + sum + skew() + taper_weight * (fourth_root(taper) - 1) +
         slenderness_weight * (fourth_root(std::max(aspect, 1 / aspect)) - 1);
}

double cost(std::span<const Vertex> vertices, const Quad& quad, double bound) {
  const std::array<Border, 4> sides = borders(vertices, quad);
  return cost({&sides[0], &sides[1], &sides[2], &sides[3]}, bound);
}

double cost(const Layout& layout) {
  double sum = 0;
  for (const Quad& quad : layout.quads) sum += cost(layout.vertices, quad);
  return sum;
}

}  // namespace defeature::mapping::layout
