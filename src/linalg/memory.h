#pragma once

#include <cstddef>
#include <cstdlib>
#include <memory>
#include <vector>

/// Large arrays go on huge pages where the system has them. Touching them for the first time, small
/// page by small page, can take longer than all the arithmetic on them.
namespace defeature::linalg {

/// Applies to the huge pages that lie wholly in the range.
void prefer_huge_pages(void* start, std::size_t bytes);

template <typename T>
void reserve_large(std::vector<T>& vector, std::size_t count) {
  vector.reserve(count);
  prefer_huge_pages(vector.data(), count * sizeof(T));
}

template <typename T>
std::vector<T> large_vector(std::size_t count) {
  std::vector<T> vector;
  reserve_large(vector, count);
  vector.resize(count);
  return vector;
}

/// Tells the allocator to keep what is freed, in one heap of huge pages, where it would hand it
/// back and pay for every page anew. It is a setting of the whole process, so the library itself
/// never makes it.
void keep_freed_memory();

/// After that, gives a second thread a heap of its own. Two that allocate all the time then never
/// wait for each other, but take more memory.
void allow_second_heap();

struct FreeStorage {
  void operator()(double* values) const { std::free(values); }
};

using Storage = std::unique_ptr<double, FreeStorage>;

/// An array that starts on a cache line and is not initialised.
Storage allocate(std::size_t count);

}  // namespace defeature::linalg
