#include "cli/progress.h"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdlib>

#include "cli/batch_summary.h"
#include "report/words.h"

namespace defeature::cli {
namespace {

bool on_terminal() {
  const char* kind = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && (kind == nullptr || std::string_view(kind) != "dumb");
}

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

std::string clock_text(std::size_t seconds) {
  return fmt::format("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
}

}  // namespace

Progress::Progress(std::size_t total, bool quiet)
    : total_(total), quiet_(quiet), terminal_(on_terminal() && !quiet) {}

Progress::~Progress() { erase_bar(); }

void Progress::erase_bar() {
  if (!bar_.empty()) note("\r\x1b[K");
  bar_.clear();
}

void Progress::finished(const Record& record, bool kept) {
  const bool failed = record.exit != Exit::success;
  ++done_;
  kept_ += kept ? 1 : 0;
  failed_ += failed ? 1 : 0;
  if (failed || (!terminal_ && !quiet_)) {
    erase_bar();
    note(report::printable(fmt::format("[{}/{}] {}: {}{}", done_, total_, record.file,
                                       describe(record), kept ? " (from an earlier run)" : "")) +
         "\n");
  }
  refresh();
}

void Progress::refresh() {
  if (!terminal_ || total_ == 0) return;
  constexpr std::size_t width = 30;
  const auto seconds = static_cast<std::size_t>(
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count());
  std::string bar = fmt::format("[{:-<{}}] {}/{}", std::string(width * done_ / total_, '#'), width,
                                done_, total_);
  if (failed_ > 0) bar += fmt::format(", {} failed", failed_);
  if (done_ > kept_ && seconds > 1) {
    bar += ", " + clock_text(seconds * (total_ - done_) / (done_ - kept_)) + " left";
  }
  bar = bar.substr(0, terminal_width() - 1);
  if (bar != bar_) note("\r" + bar + "\x1b[K");
  bar_ = bar;
}

}  // namespace defeature::cli
