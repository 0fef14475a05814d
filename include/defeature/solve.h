#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "defeature/face.h"
#include "defeature/problem.h"

namespace defeature {

enum class Solver { automatic, thb, triangles };

/// The fields and patches behind a result, which the writers of pictures and files need.
struct Analysis;

struct SolveOptions {
  Solver solver = Solver::automatic;
  double accuracy = 1e-4;  ///< relative, in the quantity
};

struct SolveResult {
  double quantity = 0;
  double discretisation_error = 0;  ///< estimated, in the quantity's own unit
  std::size_t unknowns = 0;
  Solver solver = Solver::triangles;  ///< the one that ran
  std::shared_ptr<const Analysis> analysis;
  std::vector<std::string> warnings;
};

/// The quantity on the face as it is. Throws ProblemError, LimitError or NumericalError.
SolveResult solve_face(const Face& face, const Problem& problem, const SolveOptions& options = {});

}  // namespace defeature
