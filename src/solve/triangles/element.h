#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "solve/triangles/mesh.h"

namespace defeature::solve::triangles {

/// The solution is cubic. Five quartic functions more measure what it misses.
constexpr std::size_t cubic_count = 10;
constexpr std::size_t shape_count = 15;

/// The functions of corner i, of side i with degree 2 to 4, and of the interior.
constexpr std::size_t side_shape(std::size_t side, int degree) {
  return (degree == 2 ? 3 : degree == 3 ? 6 : 10) + side;
}
constexpr std::size_t cubic_bubble = 9;
constexpr std::size_t quartic_bubble = 13;

/// A hierarchical basis at one point: integrated Legendre polynomials along the sides (Szabo and
/// Babuska). Those of degree 3 change sign with the side's direction.
struct Shapes {
  Reference at;
  double weight = 0;  ///< in a quadrature rule
  std::array<double, shape_count> value{};
  std::array<Vec2, shape_count> slope{};

  explicit Shapes(Reference point, double quadrature_weight = 0);
};

/// Exact to degree 6 on the reference triangle.
std::span<const Shapes> area_rule();
/// Along a side of the reference triangle, with weights that add up to 1.
std::span<const Shapes> side_rule(std::size_t side);
/// Rules to check the others by. They cut each side into `pieces` (at most 4 for the area), and
/// reach all but to the rim of each, so that no jump in the data can hide beyond their last point.
std::span<const Shapes> closed_area_rule(int pieces);
std::vector<Shapes> closed_side_rule(std::size_t side, int pieces);
/// The derivative of the map along a side.
Vec2 side_tangent(const TriangleMap::Jet& jet, std::size_t side);

/// A rule for the part of a triangle inside an anticlockwise polygon. Weights may be negative.
std::vector<Shapes> clipped_rule(const TriangleMap& map, std::span<const Vec2> polygon);

}  // namespace defeature::solve::triangles
