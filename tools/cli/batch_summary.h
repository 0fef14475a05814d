#pragma once

#include <filesystem>
#include <string>

#include "cli/batch_record.h"

namespace defeature::cli {

/// Keeps a run's own summary among the folder's state, in place of any from a run that was split
/// into another number of shards.
void keep_summary(const std::filesystem::path& folder, const Summary& summary);

/// Joins the summaries kept in the folders, and writes summary.json, summary.csv and index.html
/// into `target`. It is complete if every shard is there and has finished. Throws UsageError.
Summary merge_summaries(const std::vector<std::filesystem::path>& folders,
                        const std::filesystem::path& target);

/// "12 parts: 9 simplified, 2 unchanged, 1 failed".
std::string tally(const Summary& summary);
/// "failed: why", or "simplified, 120 -> 14 control points, change 0.2%".
std::string describe(const Record& record);
Exit exit_status(const Summary& summary);

}  // namespace defeature::cli
