#pragma once

#include <array>
#include <span>
#include <vector>

#include "solve/triangles/element.h"
#include "solve/triangles/mesh.h"

namespace defeature::solve::triangles {

/// The numbers of the functions on a mesh: all cubic ones first, then the quartic ones.
class Space {
 public:
  /// The functions of one triangle. Its own shape is `sign` times the function `index`.
  struct Local {
    std::array<Index, shape_count> index;
    std::array<double, shape_count> sign;

    /// The coefficients of the triangle's cubic shapes.
    std::array<double, cubic_count> gather(std::span<const double> global) const {
      std::array<double, cubic_count> local{};
      for (std::size_t i = 0; i < cubic_count; ++i) local[i] = sign[i] * global[index[i]];
      return local;
    }
  };

  explicit Space(const Mesh& mesh);

  std::size_t cubic_size() const { return points_ + 2 * std::size_t{side_count_} + sides_.size(); }
  std::size_t size() const { return cubic_size() + side_count_ + 2 * sides_.size(); }
  Local local(const Mesh& mesh, Index triangle) const;

 private:
  Index points_ = 0;
  Index side_count_ = 0;
  std::vector<std::array<Index, 3>> sides_;
};

inline double value_at(const Shapes& shapes, const std::array<double, cubic_count>& coefficients) {
  double sum = 0;
  for (std::size_t i = 0; i < cubic_count; ++i) sum += coefficients[i] * shapes.value[i];
  return sum;
}

/// The gradient on the reference triangle.
inline Vec2 slope_at(const Shapes& shapes, const std::array<double, cubic_count>& coefficients) {
  Vec2 sum;
  for (std::size_t i = 0; i < cubic_count; ++i) sum += coefficients[i] * shapes.slope[i];
  return sum;
}

}  // namespace defeature::solve::triangles
