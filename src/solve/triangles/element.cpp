#include "solve/triangles/element.h"

#include "outline/polyline.h"
#include "spline/quadrature.h"

namespace defeature::solve::triangles {
namespace {

/// A value with its gradient on the reference triangle.
struct Dual {
  double value = 0;
  Vec2 slope;

  friend Dual operator*(Dual a, Dual b) {
    return {a.value * b.value, a.value * b.slope + b.value * a.slope};
  }
  friend Dual operator-(Dual a, Dual b) { return {a.value - b.value, a.slope - b.slope}; }
};

using Corners = std::array<Vec2, 3>;

/// The five-point Gauss-Lobatto rule on [0, 1], drawn in by a hair.
constexpr std::array<spline::QuadraturePoint, 5> lobatto{{{1e-9, 1.0 / 20},
                                                          {0.1726731646460114, 49.0 / 180},
                                                          {0.5, 16.0 / 45},
                                                          {0.8273268353539886, 49.0 / 180},
                                                          {1 - 1e-9, 1.0 / 20}}};

Reference on_side(std::size_t side, double share) {
  return side == 0   ? Reference{share, 0}
         : side == 1 ? Reference{1 - share, share}
                     : Reference{0, 1 - share};
}

std::vector<Shapes> make_closed_area_rule(int pieces) {
  std::vector<Shapes> rule;
  const auto append = [&](Vec2 corner, double leg) {
    for (const auto& a : std::span(lobatto).first(4)) {
      for (const auto& b : lobatto) {
        rule.emplace_back(corner + leg * Vec2{a.at, (1 - a.at) * b.at},
                          leg * leg * a.weight * b.weight * (1 - a.at));
      }
    }
  };
  for (int i = 0; i < pieces; ++i) {
    for (int j = 0; i + j < pieces; ++j) {
      append(Vec2{1.0 * i, 1.0 * j} / pieces, 1.0 / pieces);
      if (i + j + 1 < pieces) append(Vec2{i + 1.0, j + 1.0} / pieces, -1.0 / pieces);
    }
  }
  return rule;
}

/// Clips `part` of the reference triangle, after quartering it `depth` times so that the map is
/// nearly affine on each piece.
void append_clipped(const TriangleMap& map, const Corners& part, int depth,
                    std::span<const Vec2> polygon, std::vector<Shapes>& rule) {
  if (depth > 0) {
    const Corners m{lerp(part[0], part[1], 0.5), lerp(part[1], part[2], 0.5),
                    lerp(part[2], part[0], 0.5)};
    for (const Corners& piece : {Corners{part[0], m[0], m[2]}, Corners{m[0], part[1], m[1]},
                                 Corners{m[2], m[1], part[2]}, m}) {
      append_clipped(map, piece, depth - 1, polygon, rule);
    }
    return;
  }
  const Corners image{map(part[0]).point, map(part[1]).point, map(part[2]).point};
  std::vector<Vec2> inside = outline::clip(polygon, image);
  const Vec2 x = image[1] - image[0];
  const Vec2 y = image[2] - image[0];
  for (Vec2& p : inside) {
    const Vec2 local = Vec2{cross(p - image[0], y), cross(x, p - image[0])} / cross(x, y);
    p = part[0] + local.x * (part[1] - part[0]) + local.y * (part[2] - part[0]);
  }
  for (std::size_t i = 2; i < inside.size(); ++i) {
    const Vec2 a = inside[i - 1] - inside[0];
    const Vec2 b = inside[i] - inside[0];
    if (std::abs(cross(a, b)) < 1e-14) continue;
    for (const Shapes& q : area_rule()) {
      rule.emplace_back(inside[0] + q.at.x * a + q.at.y * b, q.weight * cross(a, b));
    }
  }
}

}  // namespace

Shapes::Shapes(Reference point, double quadrature_weight) : at(point), weight(quadrature_weight) {
  const std::array<Dual, 3> w{{{1 - at.x - at.y, {-1, -1}}, {at.x, {1, 0}}, {at.y, {0, 1}}}};
  const auto set = [&](std::size_t index, Dual shape) {
    value[index] = shape.value;
    slope[index] = shape.slope;
  };
  for (std::size_t a = 0; a < 3; ++a) {
    const Dual bubble = w[a] * w[(a + 1) % 3];
    const Dual along = w[(a + 1) % 3] - w[a];
    set(a, w[a]);
    set(side_shape(a, 2), bubble);
    set(side_shape(a, 3), bubble * along);
    // The scaled form, which has less energy inside than the plain one.
    const Dual both = Dual{1, {}} - w[(a + 2) % 3];
    set(side_shape(a, 4), bubble * (along * along - Dual{0.2, {}} * both * both));
  }
  const Dual bubble = w[0] * w[1] * w[2];
  set(cubic_bubble, bubble);
  set(quartic_bubble, bubble * (w[1] - w[0]));
  set(quartic_bubble + 1, bubble * (w[2] - Dual{1.0 / 3, {}}));
}

std::span<const Shapes> area_rule() {
  static const std::vector<Shapes> rule = [] {
    std::vector<Shapes> points;
    for (const auto& a : spline::gauss_legendre(4)) {
      for (const auto& b : spline::gauss_legendre(4)) {
        points.emplace_back(Reference{a.at, (1 - a.at) * b.at}, a.weight * b.weight * (1 - a.at));
      }
    }
    return points;
  }();
  return rule;
}

std::span<const Shapes> side_rule(std::size_t side) {
  static const auto rules = [] {
    std::array<std::vector<Shapes>, 3> all;
    for (const auto& q : spline::gauss_legendre(6)) {
      for (std::size_t s = 0; s < 3; ++s) all[s].emplace_back(on_side(s, q.at), q.weight);
    }
    return all;
  }();
  return rules[side];
}

std::span<const Shapes> closed_area_rule(int pieces) {
  static const std::array rules{make_closed_area_rule(1), make_closed_area_rule(2),
                                make_closed_area_rule(3), make_closed_area_rule(4)};
  return rules[static_cast<std::size_t>(std::min(pieces, 4) - 1)];
}

std::vector<Shapes> closed_side_rule(std::size_t side, int pieces) {
  std::vector<Shapes> rule;
  for (int i = 0; i < pieces; ++i) {
    for (const auto& q : lobatto)
      rule.emplace_back(on_side(side, (i + q.at) / pieces), q.weight / pieces);
  }
  return rule;
}

Vec2 side_tangent(const TriangleMap::Jet& jet, std::size_t side) {
  return side == 0 ? jet.by_x : side == 1 ? jet.by_y - jet.by_x : -jet.by_y;
}

std::vector<Shapes> clipped_rule(const TriangleMap& map, std::span<const Vec2> polygon) {
  const Box2 tight = outline::bounds(map.corners());
  const Box2 box = tight.grown(map.straight() ? 0 : 0.2 * tight.diagonal());
  bool near = false;
  for (std::size_t i = 0; i < polygon.size() && !near; ++i) {
    const outline::Segment side{polygon[i], polygon[(i + 1) % polygon.size()]};
    near = side.bounds().overlaps(box) && side.distance_to(box.centre()) <= box.diagonal() / 2;
  }
  std::vector<Shapes> rule;
  if (near) {
    append_clipped(map, {{{0, 0}, {1, 0}, {0, 1}}}, map.straight() ? 0 : 3, polygon, rule);
  } else if (outline::contains(polygon, box.centre())) {
    rule.assign(area_rule().begin(), area_rule().end());
  }
  return rule;
}

}  // namespace defeature::solve::triangles
