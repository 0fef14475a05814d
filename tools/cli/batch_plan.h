#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <vector>

#include "cli/part_job.h"

namespace defeature::cli {

/// Every `count`th part of the sorted list, from the `index`th, counting from 1.
struct Shard {
  std::size_t index = 1;
  std::size_t count = 1;
};

/// One part of a batch.
struct Item {
  Subject subject;
  std::filesystem::path name;  ///< its path below the inputs' common folder
  Files files;                 ///< what to write, with a "thumbnail"
  std::filesystem::path state;
};

struct Plan {
  std::filesystem::path folder;  ///< for the results
  Shard shard;
  std::vector<Item> items;  ///< those of the shard, by name
};

/// The hidden folder, in a batch's results, that holds what `--resume` and `merge` need.
constexpr const char* state_folder = ".defeature";

/// Finds the parts and names their results, and writes nothing. Throws UsageError if there is no
/// part, or a result would take the place of an input or of another result.
Plan plan_batch(const Arguments& arguments);

}  // namespace defeature::cli
