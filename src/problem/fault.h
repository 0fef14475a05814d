#pragma once

#include <string>

#include "defeature/error.h"

namespace defeature::problem {

/// An error that starts with "file:line: ", or with "file: " for line 0.
inline ProblemError fault(const std::string& origin, int line, const std::string& cause) {
  const std::string file = origin.empty() ? "problem" : origin;
  return ProblemError{file + (line > 0 ? ":" + std::to_string(line) : "") + ": " + cause};
}

}  // namespace defeature::problem
