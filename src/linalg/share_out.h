#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <future>

namespace defeature::linalg {

/// Calls `work(i)` for each i below `count`, some of them on a second thread if `side_work` is
/// `async`. No call may depend on another. If several throw, it is not fixed which one is passed
/// on.
template <typename Work>
void share_out(std::size_t count, std::launch side_work, Work work) {
  // So many turns keep both threads busy to the end, and seldom at one line of the cache.
  constexpr std::size_t turns = 64;
  const std::size_t step = count / turns + 1;
  std::atomic<std::size_t> next = 0;
  const auto take_turns = [&] {
    for (std::size_t first = next.fetch_add(step); first < count; first = next.fetch_add(step)) {
      for (std::size_t i = first; i < std::min(count, first + step); ++i) work(i);
    }
  };
  auto side = std::async(count > 1 ? side_work : std::launch::deferred, take_turns);
  take_turns();
  side.get();
}

}  // namespace defeature::linalg
