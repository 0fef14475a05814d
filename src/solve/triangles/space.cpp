#include "solve/triangles/space.h"

namespace defeature::solve::triangles {

Space::Space(const Mesh& mesh)
    : points_(static_cast<Index>(mesh.points.size())), sides_(mesh.triangles.size()) {
  for (Index t = 0; t < mesh.triangles.size(); ++t) {
    const Triangle& triangle = mesh.triangles[t];
    for (std::size_t side = 0; side < 3; ++side) {
      const Index other = triangle.neighbours[side];
      if (other > t) {
        sides_[t][side] = side_count_++;
        continue;
      }
      const auto& corners = mesh.triangles[other].corners;
      const auto shared = std::ranges::find(corners, triangle.corners[(side + 1) % 3]);
      sides_[t][side] = sides_[other][static_cast<std::size_t>(shared - corners.begin())];
    }
  }
}

Space::Local Space::local(const Mesh& mesh, Index triangle) const {
  const auto& corners = mesh.triangles[triangle].corners;
  const auto quartic = static_cast<Index>(cubic_size());
  Local result{};
  result.sign.fill(1);
  for (std::size_t i = 0; i < 3; ++i) {
    const Index side = sides_[triangle][i];
    result.index[i] = corners[i];
    result.index[side_shape(i, 2)] = points_ + 2 * side;
    result.index[side_shape(i, 3)] = points_ + 2 * side + 1;
    result.index[side_shape(i, 4)] = quartic + side;
    result.sign[side_shape(i, 3)] = corners[i] < corners[(i + 1) % 3] ? 1 : -1;
  }
  result.index[cubic_bubble] = points_ + 2 * side_count_ + triangle;
  result.index[quartic_bubble] = quartic + side_count_ + 2 * triangle;
  result.index[quartic_bubble + 1] = result.index[quartic_bubble] + 1;
  return result;
}

}  // namespace defeature::solve::triangles
