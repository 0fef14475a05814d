#pragma once

#include <chrono>
#include <cstddef>
#include <string>

#include "cli/batch_record.h"

namespace defeature::cli {

/// Tells how far a batch is: by a bar on a terminal, and by a line for each part elsewhere.
class Progress {
 public:
  Progress(std::size_t total, bool quiet);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  /// `kept` says that the result is from an earlier run.
  void finished(const Record& record, bool kept);
  void refresh();

 private:
  void erase_bar();

  std::size_t total_;
  bool quiet_;
  bool terminal_;
  std::size_t done_ = 0;
  std::size_t kept_ = 0;
  std::size_t failed_ = 0;
  std::string bar_;  ///< as it stands on the terminal
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace defeature::cli
