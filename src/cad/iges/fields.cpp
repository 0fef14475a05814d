#include "cad/iges/fields.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string>

#include "defeature/error.h"

namespace defeature::cad::iges {

std::vector<std::string_view> split_fields(std::string_view text, Delimiters delimiters,
                                           bool trust_counts, bool& miscounted) {
  const auto is_end = [&](char c) { return c == delimiters.field || c == delimiters.record; };
  const auto next_end = [&](std::size_t from) {
    while (from < text.size() && !is_end(text[from])) ++from;
    return from;
  };
  std::vector<std::string_view> fields;
  for (bool more = true; more;) {
    text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
    std::size_t count = 0;
    const auto digits = static_cast<std::size_t>(
        std::from_chars(text.data(), text.data() + text.size(), count).ptr - text.data());
    const std::size_t begin = digits > 0 && text.substr(digits, 1) == "H" ? digits + 1 : 0;
    std::size_t end = next_end(begin);
    if (begin > 0 && (trust_counts || count == 1)) {
      const std::size_t after =
          count < text.size() ? text.find_first_not_of(' ', begin + count) : std::string_view::npos;
      const bool sound = after != std::string_view::npos && is_end(text[after]);
      miscounted = miscounted || !sound;
      if (sound) end = after;
    }
    fields.push_back(trimmed(text.substr(begin, end - begin)));
    more = end < text.size() && text[end] == delimiters.field;
    if (more) text.remove_prefix(end + 1);
  }
  return fields;
}

void damaged(std::string_view cause) {
  throw CadError(fmt::format("the file is damaged: {}", cause));
}

std::string_view trimmed(std::string_view text) {
  const auto is_blank = [](char c) { return static_cast<unsigned char>(c) <= ' '; };
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

std::optional<double> to_number(std::string_view field) {
  std::string text(trimmed(field));
  std::ranges::replace_if(
      text, [](char c) { return c == 'D' || c == 'd'; }, 'E');
  double number = 0;
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data() + (text.starts_with('+') ? 1 : 0), end, number);
  if (result.ec != std::errc{} || result.ptr != end || !std::isfinite(number)) return std::nullopt;
  return number;
}

}  // namespace defeature::cad::iges
