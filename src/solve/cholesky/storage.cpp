#include "solve/cholesky/storage.h"

#include <sys/mman.h>

#include <new>

namespace defeature::solve::cholesky {

Storage allocate(std::size_t count) {
  constexpr std::size_t cache_line = 64;
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  const std::size_t wanted = count * sizeof(double);
  const std::size_t unit = wanted >= huge_page / 4 ? huge_page : cache_line;
  const std::size_t bytes = (wanted / unit + 1) * unit;
  Storage storage(static_cast<double*>(std::aligned_alloc(unit, bytes)));
  if (!storage) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  // Only advice: where it is refused, ordinary pages serve.
  if (unit == huge_page) madvise(storage.get(), bytes, MADV_HUGEPAGE);
#endif
  return storage;
}

}  // namespace defeature::solve::cholesky
