#include "solve/sparse_cholesky.h"

#include <Eigen/SparseCholesky>

#include "defeature/error.h"

namespace defeature::solve {

struct SparseCholesky::Factor {
  Eigen::SimplicialLLT<Eigen::SparseMatrix<double>> llt;
};

SparseCholesky::SparseCholesky(const SymmetricMatrix& matrix)
    : factor_(std::make_unique<Factor>()) {
  const auto size = static_cast<Eigen::Index>(matrix.starts.size()) - 1;
  if (size <= 0) return;
  factor_->llt.compute(Eigen::Map<const Eigen::SparseMatrix<double>>(
      size, size, matrix.starts.back(), matrix.starts.data(), matrix.rows.data(),
      matrix.values.data()));
  if (factor_->llt.info() != Eigen::Success) {
    throw NumericalError("the stiffness matrix is not positive definite");
  }
}

SparseCholesky::~SparseCholesky() = default;

std::vector<double> SparseCholesky::solve(std::span<const double> right_side) const {
  std::vector<double> result(right_side.size());
  if (result.empty()) return result;
  const auto size = static_cast<Eigen::Index>(result.size());
  Eigen::Map<Eigen::VectorXd>(result.data(), size) =
      factor_->llt.solve(Eigen::Map<const Eigen::VectorXd>(right_side.data(), size));
  return result;
}

}  // namespace defeature::solve
