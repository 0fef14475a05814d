#pragma once

#include <string>
#include <string_view>

namespace defeature::cli {

enum class Exit {
  success = 0,
  failure = 1,  ///< an internal error, or failed parts in a batch
  usage = 2,
  cad = 3,
  limit = 4
};

/// How a piece of work ended: its result, or else the cause of its failure.
struct Outcome {
  Exit exit = Exit::success;
  std::string text;
};

/// The outcome that stands for the exception being handled.
Outcome current_failure();

/// Writes to standard output. Throws UsageError if that fails, unless the reader has just left.
void print(std::string_view text);
/// These write to standard error.
void note(std::string_view text);
void warn(std::string_view message);
void complain(std::string_view message);

}  // namespace defeature::cli
