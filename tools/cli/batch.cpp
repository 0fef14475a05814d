#include <fmt/core.h>
#include <sched.h>
#include <unistd.h>

#include <cstdint>
#include <list>
#include <set>

#include "cad/occt.h"
#include "cli/batch_summary.h"
#include "cli/commands.h"
#include "cli/progress.h"
#include "cli/settings.h"
#include "defeature/error.h"
#include "io/file.h"
#include "report/comparison.h"
#include "report/words.h"

namespace defeature::cli {
namespace {

namespace fs = std::filesystem;

/// FNV-1a over a series of texts. It tells changes apart, and is no defence against forgery.
class Digest {
 public:
  explicit Digest(std::string_view first = "") { add(first); }

  void add(std::string_view bytes) {
    for (const char c : bytes) mix(static_cast<unsigned char>(c));
    mix(bytes.size() + 256);
  }
  void add_file(const fs::path& path) {
    try {
      add(fs::is_regular_file(path) ? io::read_file(path, CadLimits{}.file_bytes) : "no file");
    } catch (const std::exception& error) {
      add(error.what());
    }
  }
  std::string text() const { return fmt::format("{:016x}", value_); }

 private:
  void mix(std::uint64_t piece) { value_ = (value_ ^ piece) * 0x100000001b3; }

  std::uint64_t value_ = 0xcbf29ce484222325;
};

int usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

void make_folder(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) throw UsageError(fmt::format("cannot make {}: {}", folder.string(), error.message()));
}

/// All that decides a result, apart from the files read. Other spellings of a value agree.
Digest digest_settings(const Arguments& arguments, const SimplifyOptions& options) {
  Digest digest;
  digest.add(fmt::format("{} {} {} {} {}", DEFEATURE_VERSION, options.tolerance,
                         static_cast<int>(options.max_deviation.kind), options.max_deviation.value,
                         static_cast<int>(options.solver)));
  digest.add(arguments.value("face").value_or("largest"));
  const std::set<std::string> left_out{
      "tolerance", "max-deviation", "solver", "face",  "problem", "output", "jobs",
      "timeout",   "memory-limit",  "resume", "shard", "json",    "quiet",  "dxf"};
  for (const auto& [name, value] : arguments.options) {
    if (left_out.contains(name)) continue;
    digest.add(name);
    digest.add(value);
  }
  return digest;
}

class Batch {
 public:
  explicit Batch(const Arguments& arguments)
      : options_(simplify_options(arguments)),
        sweep_(sweep_option(arguments)),
        resume_(arguments.has("resume")),
        jobs_(count_option(arguments, "jobs", 512).value_or(usable_cores())),
        limits_(limits(arguments, "timeout", {600, fair_memory()})),
        settings_(digest_settings(arguments, options_)),
        plan_(plan_batch(arguments)),
        progress_(plan_.items.size(), arguments.has("quiet")) {
    options_.threads = 1;
    for (const std::string& common : arguments.values("problem")) Study::read(common);
    make_folder(plan_.folder / state_folder);
  }

  /// Works through the parts. The summaries are written even if that is interrupted.
  Summary run() {
    Summary summary{{}, false, plan_.shard};
    keep_summary(plan_.folder, summary);
    try {
      work_through(summary.parts);
    } catch (const Interrupted&) {
      running_.clear();
      keep_summary(plan_.folder, summary);
      merge_summaries({plan_.folder}, plan_.folder);
      throw;
    }
    summary.complete = true;
    keep_summary(plan_.folder, summary);
    Summary merged = merge_summaries({plan_.folder}, plan_.folder);
    return plan_.shard.count == 1 ? merged : summary;
  }

 private:
  struct Running {
    const Item& item;
    std::string inputs;
    Outputs outputs;
    Worker worker;

    Running(const Batch& batch, const Item& part, std::string digest)
        : item(part),
          inputs(std::move(digest)),
          outputs(item.files, item.subject.inputs(), Digest(item.name.native()).text()),
          worker([&](const Workplace& place) { return batch.work(item, outputs, place); },
                 batch.limits_) {}
  };

  double fair_memory() const {
    return 0.8 * static_cast<double>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE)) / jobs_;
  }

  std::string work(const Item& item, const Outputs& outputs, const Workplace& place) const {
    const Report report = simplify_part(item.subject, options_, sweep_, outputs, place);
    outputs.write("thumbnail", report::thumbnail_svg(report));
    return to_json(report);
  }

  /// A failure stands for as long as the limits do, and a success as long as its files.
  std::string digest_results(const Item& item, Exit exit) const {
    Digest digest;
    if (exit == Exit::limit) digest.add(fmt::format("{} {}", limits_.seconds, limits_.bytes));
    if (exit != Exit::success) return digest.text();
    for (const auto& [option, path] : item.files) digest.add_file(path);
    return digest.text();
  }

  std::optional<Record> earlier_record(const Item& item, const std::string& inputs) const {
    const std::optional<State> state = resume_ ? read_state(item.state) : std::nullopt;
    if (!state || state->inputs != inputs) return std::nullopt;
    // These failures may have been the machine's, such as a full disk.
    if (state->record.exit == Exit::failure || state->record.exit == Exit::usage)
      return std::nullopt;
    if (state->results != digest_results(item, state->record.exit)) return std::nullopt;
    return state->record;
  }

  void start(const Item& item, std::vector<Record>& records) {
    Digest inputs = settings_;
    for (const fs::path& path : item.subject.inputs()) {
      inputs.add_file(path);
      // A problem that is built in has only its name.
      if (std::error_code absent; path != item.subject.part && !fs::is_regular_file(path, absent))
        inputs.add(path.native());
    }
    if (const auto earlier = earlier_record(item, inputs.text())) {
      return progress_.finished(records.emplace_back(*earlier), true);
    }
    try {
      cad::occt();  // loaded once, for all workers
      make_folder(item.files.at("output").parent_path());
      make_folder(item.state.parent_path());
      running_.emplace_back(*this, item, inputs.text());
    } catch (const std::exception&) {
      records.push_back(make_record(item, plan_.folder, current_failure(), 0));
      progress_.finished(records.back(), false);
    }
  }

  Record finish(const Running& run) const {
    const Item& item = run.item;
    try {
      const Outcome& outcome = run.worker.outcome().value();
      Record record = make_record(item, plan_.folder, outcome, run.worker.seconds());
      if (outcome.exit == Exit::success) run.outputs.commit();
      write_state(item.state, {run.inputs, digest_results(item, outcome.exit), record});
      return record;
    } catch (const std::exception&) {
      return make_record(item, plan_.folder, current_failure(), run.worker.seconds());
    }
  }

  /// The largest files go first, so that no long part is left to run alone at the end.
  std::multimap<std::uintmax_t, const Item*, std::greater<>> queue() const {
    std::multimap<std::uintmax_t, const Item*, std::greater<>> by_size;
    for (const Item& item : plan_.items) {
      std::error_code ignored;
      by_size.emplace(fs::file_size(item.subject.part, ignored), &item);
    }
    return by_size;
  }

  void work_through(std::vector<Record>& records) {
    auto waiting = queue();
    std::list<Running> ended;
    while (!waiting.empty() || !running_.empty() || !ended.empty()) {
      // New work starts before the ended work is filed, which waits for the disk.
      while (!waiting.empty() && std::ssize(running_) < jobs_) {
        check_interrupt();
        start(*waiting.extract(waiting.begin()).mapped(), records);
      }
      for (; !ended.empty(); ended.pop_front()) {
        progress_.finished(records.emplace_back(finish(ended.front())), false);
      }
      std::vector<Worker*> workers;
      for (Running& run : running_) workers.push_back(&run.worker);
      if (!workers.empty()) Worker::wait_for(workers);
      for (auto run = running_.begin(); run != running_.end();) {
        const auto here = run++;
        if (here->worker.outcome()) ended.splice(ended.end(), running_, here);
      }
      progress_.refresh();
    }
  }

  SimplifyOptions options_;
  Sweep sweep_;
  bool resume_;
  int jobs_;
  Limits limits_;
  Digest settings_;
  Plan plan_;
  Progress progress_;
  std::list<Running> running_;
};

std::string closing_text(const Summary& summary, const fs::path& folder) {
  return fmt::format("{}\nSee {}\n", tally(summary),
                     report::printable((folder / "index.html").string()));
}

}  // namespace

Exit run_batch(const Arguments& arguments) {
  Summary summary;
  try {
    summary = Batch(arguments).run();
  } catch (const Interrupted&) {
    note("Interrupted. The same command with --resume goes on from here.\n");
    throw;
  }
  print(arguments.has("json") ? summary_json(summary)
                              : closing_text(summary, arguments.value("output").value()));
  return exit_status(summary);
}

Exit run_merge(const Arguments& arguments) {
  if (arguments.operands.empty()) throw UsageError("name the folders that the shards wrote to");
  const fs::path target = arguments.value("output").value_or(arguments.operands.front());
  if (arguments.has("output")) make_folder(target);
  const Summary summary =
      merge_summaries({arguments.operands.begin(), arguments.operands.end()}, target);
  print(closing_text(summary, target));
  if (summary.complete) return exit_status(summary);
  complain("some shards are missing or have not finished; run them again with --resume");
  return Exit::failure;
}

}  // namespace defeature::cli
