#pragma once

#include <cstddef>
#include <cstdlib>
#include <memory>

namespace defeature::solve::cholesky {

struct Release {
  void operator()(double* values) const { std::free(values); }
};

using Storage = std::unique_ptr<double, Release>;

/// An array that starts on a cache line and is not initialised. A large one is put on huge pages
/// where the system has them: touching it page by page can take longer than the factorisation.
Storage allocate(std::size_t count);

}  // namespace defeature::solve::cholesky
