#include "linalg/memory.h"

#include <malloc.h>
#include <sys/mman.h>

#include <new>

namespace defeature::linalg {
namespace {

constexpr std::size_t cache_line = 64;
constexpr std::size_t huge_page = std::size_t{2} << 20;

}  // namespace

void prefer_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (std::align(huge_page, huge_page, start, bytes) == nullptr) return;
  // Only advice: where it is refused, ordinary pages serve.
  madvise(start, bytes / huge_page * huge_page, MADV_HUGEPAGE);
#endif
}

void keep_freed_memory() {
#if defined(__GLIBC__)
  constexpr int never = -1;
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_TRIM_THRESHOLD, never);
  // Addresses cost nothing until they are touched.
  constexpr std::size_t reserve = std::size_t{256} << 20;
  const Storage heap(static_cast<double*>(std::malloc(reserve)));
  if (heap) prefer_huge_pages(heap.get(), reserve);
#endif
}

void allow_second_heap() {
#if defined(__GLIBC__)
  mallopt(M_ARENA_MAX, 2);
#endif
}

Storage allocate(std::size_t count) {
  const std::size_t bytes = (count * sizeof(double) / cache_line + 1) * cache_line;
  Storage storage(static_cast<double*>(std::aligned_alloc(cache_line, bytes)));
  if (!storage) throw std::bad_alloc();
  prefer_huge_pages(storage.get(), bytes);
  return storage;
}

}  // namespace defeature::linalg
