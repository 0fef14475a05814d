#include "solve/triangles/space.h"

#include <numeric>

#include "linalg/block_matrix.h"
#include "linalg/cholesky/ordering.h"
#include "outline/polyline.h"

namespace defeature::solve::triangles {
namespace {

std::size_t number_of(const Side& side) {
  return static_cast<std::size_t>(std::ranges::find(reference_corners, side.from) -
                                  reference_corners.begin());
}

}  // namespace

Space::Space(Mesh mesh) : mesh_(std::move(mesh)), side_numbers_(mesh_.triangles.size()) {
  number_sides();
  std::vector<Vec2> anchors;
  std::vector<Side> boundary;
  anchors.reserve(mesh_.triangles.size());
  for (Index t = 0; t < mesh_.triangles.size(); ++t) {
    const TriangleMap own = mesh_.map(t);
    bent_.push_back(!own.straight());
    anchors.push_back(own(Space::centre()).point);
    const Triangle& triangle = mesh_.triangles[t];
    for (std::size_t side = 0; side < 3; ++side) {
      if (triangle.neighbours[side] != none) continue;
      boundary.push_back({t, mesh_.edges[mesh_.rims[triangle.rims[side]].edge].condition,
                          reference_corners[side], reference_corners[(side + 1) % 3]});
    }
  }
  set_elements(std::move(anchors), std::move(boundary));
}

void Space::number_sides() {
  for (Index t = 0; t < mesh_.triangles.size(); ++t) {
    const Triangle& triangle = mesh_.triangles[t];
    for (std::size_t side = 0; side < 3; ++side) {
      const Index other = triangle.neighbours[side];
      if (other > t) {
        side_numbers_[t][side] = side_count_++;
        continue;
      }
      const auto& beyond = mesh_.triangles[other].corners;
      const auto shared = std::ranges::find(beyond, triangle.corners[(side + 1) % 3]);
      side_numbers_[t][side] =
          side_numbers_[other][static_cast<std::size_t>(shared - beyond.begin())];
    }
  }
}

Space::Functions Space::functions(std::size_t triangle) const {
  const auto& own = mesh_.triangles[triangle].corners;
  const auto points = static_cast<Index>(mesh_.points.size());
  const auto quartic = static_cast<Index>(size());
  Functions result{};
  result.sign.fill(1);
#pragma GCC unroll 3
  for (std::size_t i = 0; i < 3; ++i) {
    const Index side = side_numbers_[triangle][i];
    result.index[i] = own[i];
    result.index[side_shape(i, 2)] = points + 2 * side;
    result.index[side_shape(i, 3)] = points + 2 * side + 1;
    result.index[side_shape(i, 4)] = quartic + side;
    result.sign[side_shape(i, 3)] = own[i] < own[(i + 1) % 3] ? 1 : -1;
  }
  result.index[cubic_bubble] = points + 2 * side_count_ + static_cast<Index>(triangle);
  result.index[quartic_bubble] = quartic + side_count_ + 2 * static_cast<Index>(triangle);
  result.index[quartic_bubble + 1] = result.index[quartic_bubble] + 1;
  return result;
}

std::array<Vec2, 3> Space::corners(std::size_t triangle) const {
  const auto& c = mesh_.triangles[triangle].corners;
  return {mesh_.points[c[0]], mesh_.points[c[1]], mesh_.points[c[2]]};
}

TriangleMap Space::map(std::size_t triangle) const {
  return bent_[triangle] ? mesh_.bent_map(static_cast<Index>(triangle))
                         : TriangleMap(corners(triangle));
}

Vec2 Space::clamp(Vec2 local) const {
  const double excess = std::max(0.0, local.x + local.y - 1) / 2;
  return {std::clamp(local.x - excess, 0.0, 1.0), std::clamp(local.y - excess, 0.0, 1.0)};
}

Rule Space::place(std::size_t element, std::span<const Shapes> points) const {
  const TriangleMap own = map(element);
  Rule rule;
  rule.samples.reserve(points.size());
  for (const Shapes& q : points) {
    const TriangleMap::Jet jet = own(q.at);
    rule.samples.emplace_back(q, jet.point, jet.by_x, jet.by_y);
  }
  return rule;
}

Form Space::form(std::size_t triangle, const Bilinear& bilinear) const {
  Form result(bilinear.components);
  const bool uniform = bilinear.medium.uniform_matrix();
  const physics::Terms terms = uniform ? bilinear.at(anchor(triangle)) : physics::Terms{};
  if (!uniform || bent_[triangle]) {
    for (const Sample& q : area_rule(triangle))
      result.add(q, uniform ? terms : bilinear.at(q.point));
    return result;
  }
  static const Shapes whole{{}, 1};
  const auto [a, b, c] = corners(triangle);
  const Sample sample(whole, a, b - a, c - a);
  for (std::size_t test = 0; test < bilinear.components; ++test) {
    for (std::size_t trial = 0; trial < bilinear.components; ++trial) {
      const auto factors = sample.pull_back(terms, test, trial);
      for (std::size_t i = 0; i < physics::slots; ++i) {
        for (std::size_t j = 0; j < physics::slots; ++j)
          result.add(test, trial, factors[i][j], reference_products(i, j));
      }
    }
  }
  return result;
}

void Space::append_functions(std::size_t element, std::vector<int>& list) const {
  const Functions own = functions(element);
  list.insert(list.end(), own.index.begin(), own.index.begin() + cubic_count);
}

// Only the corners are ordered, which are a ninth of the functions. A triangle or side goes just
// before the first of its corners, and so adds nothing to what that corner fills in.
std::vector<int> Space::elimination_order() const {
  linalg::Blocks blocks;
  for (const Triangle& triangle : mesh_.triangles) {
    blocks.rows.insert(blocks.rows.end(), triangle.corners.begin(), triangle.corners.end());
    blocks.close();
  }
  const std::vector<int> corners = linalg::cholesky::fill_reducing_order(
      linalg::BlockMatrix(mesh_.points.size(), blocks).matrix());
  // Each corner has three turns: for triangles, for sides and for itself.
  std::vector<std::size_t> turns(size());
  for (std::size_t k = 0; k < corners.size(); ++k) turns[corners[k]] = 3 * k + 2;
  for (std::size_t t = 0; t < element_count(); ++t) {
    const auto own = functions(t).index;
    turns[own[cubic_bubble]] = std::min({turns[own[0]], turns[own[1]], turns[own[2]]}) - 2;
    for (std::size_t i = 0; i < 3; ++i)
      turns[own[side_shape(i, 2)]] = turns[own[side_shape(i, 3)]] =
          std::min(turns[own[i]], turns[own[(i + 1) % 3]]) - 1;
  }
  std::vector<std::size_t> starts(3 * corners.size() + 1);
  for (const std::size_t turn : turns) ++starts[turn + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<int> order(size());
  for (std::size_t f = 0; f < turns.size(); ++f) order[starts[turns[f]]++] = static_cast<int>(f);
  return order;
}

void Space::matrix(std::size_t element, const Bilinear& bilinear, const Form* extra,
                   std::vector<double>& out) const {
  Form sum = form(element, bilinear);
  const Functions own = functions(element);
  const std::size_t n = bilinear.components;
  out.resize(n * cubic_count * n * cubic_count);
  for (std::size_t a = 0; a < n; ++a) {
    for (std::size_t b = 0; b < n; ++b) {
      if (extra != nullptr) sum.add(a, b, 1, extra->block(a, b));
      for (std::size_t f = 0; f < cubic_count; ++f) {
        for (std::size_t g = 0; g < cubic_count; ++g)
          out[(n * f + a) * n * cubic_count + n * g + b] =
              own.sign[f] * own.sign[g] * sum.block(a, b)[f][g];
      }
    }
  }
}

Local Space::gather(std::size_t element, const Vector& field, std::size_t components) const {
  const Functions own = functions(element);
  Local local{};
  for (std::size_t c = 0; c < components; ++c) {
#pragma GCC unroll 10
    for (std::size_t f = 0; f < cubic_count; ++f)
      local[c][f] = own.sign[f] * field[components * own.index[f] + c];
  }
  return local;
}

void Space::scatter(std::size_t element, const Local& moments, std::size_t components,
                    Vector& sums) const {
  const Functions own = functions(element);
  for (std::size_t c = 0; c < components; ++c) {
    for (std::size_t f = 0; f < shape_count; ++f)
      sums[components * own.index[f] + c] += own.sign[f] * moments[c][f];
  }
}

std::vector<bool> Space::touching(std::span<const Side> sides) const {
  std::vector<bool> result(full_size());
  for (const Side& side : sides) {
    const Functions own = functions(side.element);
    const std::size_t i = number_of(side);
    for (const std::size_t shape :
         {i, (i + 1) % 3, side_shape(i, 2), side_shape(i, 3), side_shape(i, 4)})
      result[own.index[shape]] = true;
  }
  return result;
}

Vector Space::fit_along(std::span<const Side> sides, const SideValues& values) const {
  Vector result(full_size());
  // Two sides meet at each vertex of the boundary. Where both give a value, it takes their mean.
  std::vector<bool> seen(mesh_.points.size());
  for (const Side& side : sides) {
    for (const std::size_t end : {number_of(side), (number_of(side) + 1) % 3}) {
      const Index point = mesh_.triangles[side.element].corners[end];
      const double value = values(side, {mesh_.points[point], anchor(side)});
      result[point] = seen[point] ? (result[point] + value) / 2 : value;
      seen[point] = true;
    }
  }
  // A side's shapes are orthogonal under the weight 1 / (s (1 - s)).
  for (const Side& side : sides) {
    const Functions own = functions(side.element);
    const std::size_t i = number_of(side);
    const Vec2 middle = anchor(side);
    std::array<Vec2, 3> sums{};  // for each degree: the moment, and the shape's square
    for (const Sample& q : side_rule(side)) {
      const Row& shape = q.shapes->rows[0];
      double rest = values(side, {q.point, middle});
      for (std::size_t k = 0; k < 3; ++k) rest -= shape[k] * result[own.index[k]];
      for (int degree = 2; degree <= 4; ++degree) {
        const double value = shape[side_shape(i, degree)];
        sums[degree - 2] += q.shapes->weight * value / shape[side_shape(i, 2)] * Vec2{rest, value};
      }
    }
    for (int degree = 2; degree <= 4; ++degree) {
      const std::size_t f = side_shape(i, degree);
      result[own.index[f]] = own.sign[f] * sums[degree - 2].x / sums[degree - 2].y;
    }
  }
  return result;
}

Place Space::locate(Vec2 point) const {
  std::call_once(planted_, [&] {
    std::vector<Box2> boxes;
    boxes.reserve(element_count());
    for (std::size_t t = 0; t < element_count(); ++t) boxes.push_back(outline::bounds(corners(t)));
    tree_ = outline::BoxTree(boxes);
  });
  const std::size_t triangle =
      tree_
          .nearest(point,
                   [&](std::size_t t) {
                     const auto c = corners(t);
                     double gap = std::numeric_limits<double>::infinity();
                     for (std::size_t i = 0; i < 3; ++i) {
                       const outline::Segment side{c[i], c[(i + 1) % 3]};
                       if (cross(side.to - side.from, point - side.from) < 0)
                         gap = std::min(gap, side.distance_to(point));
                     }
                     return std::isfinite(gap) ? gap : 0;
                   })
          .item;
  Place found{triangle, map(triangle).invert(point)};
  // Between a curved border and its chord, the point belongs to the neighbour.
  const auto miss = [&](const Place& at) {
    return distance(map(at.element)(at.local).point, point);
  };
  for (std::size_t side = 0; side < 3 && bent_[triangle]; ++side) {
    const Index other = mesh_.triangles[triangle].neighbours[side];
    if (other == none || mesh_.triangles[triangle].rims[side] == none) continue;
    if (const Place beyond{other, map(other).invert(point)}; miss(beyond) < miss(found))
      found = beyond;
  }
  return found;
}

// Each triangle is drawn as nine, on its cubic lattice.
Cells Space::cells() const {
  constexpr std::uint32_t n = 3;
  Cells out;
  for (std::size_t t = 0; t < element_count(); ++t) {
    for (std::uint32_t row = 0; row <= n; ++row) {
      for (std::uint32_t column = 0; column + row <= n; ++column) {
        const auto here = static_cast<std::uint32_t>(out.places.size());
        out.places.push_back({t, Vec2{1.0 * column, 1.0 * row} / n});
        const std::uint32_t above = here + n + 1 - row;
        if (column + row < n) out.triangles.push_back({here, here + 1, above});
        if (column + row + 1 < n) out.triangles.push_back({here + 1, above + 1, above});
      }
    }
    out.level.resize(out.triangles.size(), mesh_.triangles[t].level);
  }
  return out;
}

}  // namespace defeature::solve::triangles
