#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "mapping/harmonic/interior.h"

namespace defeature::mapping::harmonic {

/// A matrix over the free control points of an interior, summed from its cells. Small ones are
/// dense and large ones sparse, with a pattern that is analysed once.
class LinearSystem {
 public:
  enum class Kind {
    scalar,     ///< symmetric positive definite, and the same for x and y
    symmetric,  ///< symmetric positive definite, and it couples x and y
    general     ///< it couples x and y
  };

  LinearSystem(const Interior& interior, Kind kind);
  ~LinearSystem();

  void clear();
  /// `block` is a square matrix by columns over the cell's unknowns. Where x and y are coupled,
  /// unknown k has the rows and columns 2k and 2k + 1.
  void add(const Cell& cell, std::span<const double> block);
  /// False if the matrix is singular.
  bool factorise();
  std::vector<Vec2> solve(std::span<const Vec2> right_side) const;

 private:
  struct Storage;
  std::unique_ptr<Storage> storage_;
};

}  // namespace defeature::mapping::harmonic
