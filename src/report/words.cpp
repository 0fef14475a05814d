#include "report/words.h"

#include <fmt/core.h>

#include <cstdint>

#include "defeature/error.h"
#include "io/text.h"

namespace defeature::report {

std::string printable(std::string_view text) {
  std::u32string points = io::code_points(text);
  for (char32_t& c : points) {
    if (c < 0x20 || (c >= 0x7F && c < 0xA0) || c == 0xFFFE || c == 0xFFFF) c = 0xFFFD;
  }
  return io::to_utf8(points);
}

std::string escape_markup(std::string_view text) {
  std::string out;
  for (const char c : printable(text)) {
    if (std::string_view("&<>\"'").find(c) == std::string_view::npos) {
      out += c;
    } else {
      out += fmt::format("&#{};", static_cast<int>(c));
    }
  }
  return out;
}

std::string base64(std::string_view bytes) {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string out;
  out.reserve(bytes.size() / 3 * 4 + 4);
  for (std::size_t i = 0; i < bytes.size(); i += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - i);
    std::uint32_t group = 0;
    for (std::size_t k = 0; k < 3; ++k) {
      group = group << 8 | (k < count ? static_cast<unsigned char>(bytes[i + k]) : 0U);
    }
    for (std::size_t k = 0; k < 4; ++k) {
      out += k <= count ? digits[group >> (18 - 6 * k) & 63] : '=';
    }
  }
  return out;
}

std::string percent(double share) {
  if (!std::isfinite(share)) return "unbounded";
  if (share > 0 && share < 1e-6) return "under 0.0001%";
  return fmt::format("{:.3g}%", 100 * share);
}

std::string count_of(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

const char* name_of(Solver solver) {
  return solver == Solver::thb ? "thb" : solver == Solver::triangles ? "triangles" : "auto";
}

const char* name_of(EdgeKind kind) {
  switch (kind) {
    case EdgeKind::line:
      return "line";
    case EdgeKind::arc:
      return "arc";
    case EdgeKind::conic:
      return "conic";
    default:
      return "spline";
  }
}

const char* name_of(SimplifyResult::Status status) {
  return status == SimplifyResult::Status::simplified ? "simplified" : "unchanged";
}

std::string tolerance_text(const SimplifyOptions& options) {
  if (options.absolute_tolerance)
    return fmt::format("{:g} (absolute)", *options.absolute_tolerance);
  return fmt::format("{:.6g}%", 100 * options.tolerance);
}

std::string estimate_text(const SimplifyResult& result, const SimplifyOptions& options) {
  if (!options.absolute_tolerance) return percent(result.estimated_error);
  return result.quantity == 0
             ? "unknown"
             : fmt::format("{:.3g}", result.estimated_error * std::abs(result.quantity));
}

std::string change_text(const SimplifyResult& result, const SimplifyOptions& options) {
  if (!result.verified_error) return estimate_text(result, options) + " (estimated)";
  const double change =
      std::abs(result.quantity - result.original_quantity.value_or(result.quantity));
  return (options.absolute_tolerance ? fmt::format("{:.3g}", change)
                                     : percent(*result.verified_error)) +
         " (verified)";
}

std::vector<std::string> all_warnings(const Report& report) {
  std::vector<std::string> warnings = report.warnings;
  for (const Report::Entry& entry : report.faces) {
    const std::string face =
        report.faces.size() > 1 ? fmt::format("face {}: ", entry.face_number) : "";
    for (const std::string& warning : entry.result.warnings) warnings.push_back(face + warning);
  }
  return warnings;
}

void require_complete(const Report& report) {
  if (report.faces.empty()) throw UsageError("the report has no face");
  for (const Report::Entry& entry : report.faces) {
    if (!entry.result.analysis || entry.result.edges.size() != edge_count(entry.result.face)) {
      throw UsageError("a report needs results as simplify returns them");
    }
  }
}

}  // namespace defeature::report
