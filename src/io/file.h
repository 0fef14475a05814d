#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace defeature::io {

/// The bytes of a file. Throws std::system_error if it cannot be read, for the caller to turn into
/// the error that fits the file's role, and LimitError if it is longer than `max_bytes`.
std::string read_file(const std::filesystem::path& path, std::size_t max_bytes);

/// Writes under a hidden temporary name in the same folder, syncs and renames, so that `path` holds
/// either its earlier content or all of `bytes`. A symbolic link is followed, and a device or pipe
/// is written directly. Throws UsageError, naming the path and the cause.
void write_atomically(const std::filesystem::path& path, std::string_view bytes);

}  // namespace defeature::io
