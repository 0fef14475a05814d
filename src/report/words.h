#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "defeature/report.h"

namespace defeature::report {

/// Valid UTF-8 in which control characters have become U+FFFD: safe on a terminal and in XML.
std::string printable(std::string_view text);
/// Printable text for the content or an attribute of an HTML or XML element.
std::string escape_markup(std::string_view text);
std::string base64(std::string_view bytes);

/// A share as a percentage of three digits.
std::string percent(double share);
/// "1 edge", "2 edges".
std::string count_of(std::size_t count, std::string_view noun);

const char* name_of(Solver solver);
const char* name_of(EdgeKind kind);
const char* name_of(SimplifyResult::Status status);

/// "1%", or "0.002 (absolute)".
std::string tolerance_text(const SimplifyOptions& options);
/// "0.12% (verified)", or the estimate where nothing was verified.
std::string change_text(const SimplifyResult& result, const SimplifyOptions& options);
/// Relative or absolute, as the tolerance is.
std::string estimate_text(const SimplifyResult& result, const SimplifyOptions& options);

/// The report's own warnings, then those of its faces.
std::vector<std::string> all_warnings(const Report& report);
/// Throws UsageError unless the report has a face, and each has its analysis.
void require_complete(const Report& report);

}  // namespace defeature::report
