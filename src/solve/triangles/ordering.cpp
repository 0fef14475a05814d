#include "solve/triangles/ordering.h"

#include "outline/polyline.h"

namespace defeature::solve::triangles {
namespace {

/// The bits of a share in [0, 1], at every other place.
std::uint32_t spread_bits(double share) {
  auto bits = static_cast<std::uint32_t>(share * 0xffff);
  bits = (bits | bits << 8U) & 0x00ff00ffU;
  bits = (bits | bits << 4U) & 0x0f0f0f0fU;
  bits = (bits | bits << 2U) & 0x33333333U;
  return (bits | bits << 1U) & 0x55555555U;
}

}  // namespace

void order_spatially(Mesh& mesh) {
  const Box2 box = outline::bounds(mesh.points);
  std::vector<std::pair<std::uint32_t, Index>> order;
  order.reserve(mesh.triangles.size());
  for (Index t = 0; t < mesh.triangles.size(); ++t) {
    const Vec2 at = (mesh.points[mesh.triangles[t].corners[0]] - box.low) / box.diagonal();
    order.emplace_back(spread_bits(at.x) | spread_bits(at.y) << 1U, t);
  }
  std::ranges::sort(order);

  std::vector<Index> new_triangle(order.size());
  for (Index t = 0; t < order.size(); ++t) new_triangle[order[t].second] = t;
  std::vector<Index> new_point(mesh.points.size(), none);
  std::vector<Triangle> triangles;
  std::vector<Vec2> points;
  triangles.reserve(order.size());
  for (const auto& entry : order) {
    Triangle& triangle = triangles.emplace_back(mesh.triangles[entry.second]);
    for (Index& neighbour : triangle.neighbours) {
      if (neighbour != none) neighbour = new_triangle[neighbour];
    }
    for (Index& corner : triangle.corners) {
      if (new_point[corner] == none) {
        new_point[corner] = static_cast<Index>(points.size());
        points.push_back(mesh.points[corner]);
      }
      corner = new_point[corner];
    }
  }
  mesh.triangles = std::move(triangles);
  mesh.points = std::move(points);
}

}  // namespace defeature::solve::triangles
