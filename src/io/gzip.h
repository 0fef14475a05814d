#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace defeature::io {

bool is_gzip(std::string_view bytes);

/// Throws CadError if the data is corrupt or ends early, and LimitError as soon as the result is
/// longer than `max_bytes`.
std::string gunzip(std::string_view bytes, std::size_t max_bytes);

/// With no name and no time, so that the same text gives the same bytes.
std::string gzip(std::string_view text);

}  // namespace defeature::io
