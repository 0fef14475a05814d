#include "io/file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <system_error>

#include "defeature/error.h"
#include "io/descriptor.h"

namespace defeature::io {
namespace {

namespace fs = std::filesystem;

/// Creates a file beside `target` that no other thread or process has, and gives its name.
int create_beside(const fs::path& target, fs::path& name) {
  for (int attempt = 0;; ++attempt) {
    name = target.parent_path() / fmt::format(".defeature-{}-{}.tmp", getpid(), attempt);
    const int number = open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (number >= 0 || errno != EEXIST) return number;
  }
}

void replace(const fs::path& target, const fs::file_status& earlier, std::string_view bytes) {
  fs::path temporary;
  const Descriptor file(create_beside(target, temporary));
  try {
    // Some file systems have no permissions, so a failure to carry them over does not count.
    if (fs::exists(earlier)) fchmod(file.number(), static_cast<mode_t>(earlier.permissions()));
    file.write(bytes);
    if (fsync(file.number()) != 0 && errno != EINVAL) throw_errno();
    fs::rename(temporary, target);
  } catch (...) {
    unlink(temporary.c_str());
    throw;
  }
}

}  // namespace

std::string read_file(const fs::path& path, std::size_t max_bytes) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  const auto check_size = [&](std::size_t size) {
    if (size <= max_bytes) return;
    throw LimitError(
        fmt::format("{} is larger than the limit of {} bytes", path.string(), max_bytes));
  };
  std::string bytes;
  if (struct stat status{}; fstat(file.number(), &status) == 0 && S_ISREG(status.st_mode)) {
    check_size(static_cast<std::size_t>(status.st_size));
    bytes.reserve(static_cast<std::size_t>(status.st_size));
  }
  std::array<char, 65536> block;
  for (ssize_t count = 0; (count = read(file.number(), block.data(), block.size())) != 0;) {
    if (count < 0 && errno != EINTR) throw_errno();
    if (count > 0) bytes.append(block.data(), static_cast<std::size_t>(count));
    check_size(bytes.size());
  }
  return bytes;
}

void write_atomically(const fs::path& path, std::string_view bytes) {
  try {
    const fs::file_status earlier = fs::status(path);
    if (fs::exists(earlier) && !fs::is_regular_file(earlier)) {
      return Descriptor(open(path.c_str(), O_WRONLY | O_CLOEXEC)).write(bytes);
    }
    replace(fs::exists(earlier) ? fs::canonical(path) : path, earlier, bytes);
  } catch (const std::system_error& error) {
    throw UsageError(fmt::format("cannot write {}: {}", path.string(), error.code().message()));
  }
}

}  // namespace defeature::io
