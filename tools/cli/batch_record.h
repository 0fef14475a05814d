#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cli/batch_plan.h"
#include "cli/console.h"

namespace defeature::cli {

/// What became of one part.
struct Record {
  std::string file;
  std::string status = "failed";
  Exit exit = Exit::failure;
  std::string message;
  std::string problem;  ///< empty for the heated plate
  Files files;          ///< what was written, relative to the summary's folder
  std::optional<std::size_t> original_points;
  std::optional<std::size_t> simplified_points;
  std::optional<double> original_quantity;
  std::optional<double> simplified_quantity;
  std::optional<double> estimated_error;
  std::optional<double> verified_error;
  std::vector<std::string> warnings;
  double seconds = 0;
};

/// `outcome` has the part's JSON report, or the cause of its failure.
Record make_record(const Item& item, const std::filesystem::path& folder, const Outcome& outcome,
                   double seconds);

/// What `--resume` knows of a part.
struct State {
  std::string inputs;   ///< a digest of the part, its problem, the settings and the release
  std::string results;  ///< a digest of the files written or, for a failure, of the limits
  Record record;
};

void write_state(const std::filesystem::path& path, const State& state);
/// Empty if the file is absent, damaged, or from a later release.
std::optional<State> read_state(const std::filesystem::path& path);

struct Summary {
  std::vector<Record> parts;
  bool complete = true;  ///< no part is still to do
  Shard shard;
};

std::string summary_json(const Summary& summary);
/// Throws UsageError.
Summary read_summary(const std::filesystem::path& path);

}  // namespace defeature::cli
