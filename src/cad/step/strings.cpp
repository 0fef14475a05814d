#include "cad/step/strings.h"

#include <fmt/core.h>

#include <charconv>
#include <cstdint>

#include "io/text.h"

namespace defeature::cad::step {
namespace {

/// Appends the characters that groups of `width` hexadecimal digits stand for, if all are sound.
bool append_hex(std::string_view digits, std::size_t width, std::string& text) {
  if (digits.empty() || digits.size() % width != 0) return false;
  std::u32string points;
  for (; !digits.empty(); digits.remove_prefix(width)) {
    std::uint32_t point = 0;
    const char* end = digits.data() + width;
    if (std::from_chars(digits.data(), end, point, 16).ptr != end) return false;
    points += static_cast<char32_t>(point);
  }
  text += io::to_utf8(points);
  return true;
}

/// Appends what the start of `rest` stands for , and gives its length.
/// Every code page is taken to be Latin-1.
std::size_t decode_next(std::string_view rest, std::string& text) {
  if (rest.starts_with("\\X2\\") || rest.starts_with("\\X4\\")) {
    const std::size_t end = rest.find('\\', 4);
    const bool closed = end != std::string_view::npos && rest.substr(end, 4) == "\\X0\\";
    if (closed && append_hex(rest.substr(4, end - 4), rest[2] == '2' ? 4 : 8, text)) return end + 4;
  }
  if (rest.starts_with("\\X\\") && append_hex(rest.substr(3, 2), 2, text)) return 5;
  if (rest.starts_with("\\S\\") && rest.size() > 3) {
    text += io::to_utf8(std::u32string(1, static_cast<unsigned char>(rest[3]) | 0x80U));
    return rest.substr(3, 2) == "''" ? 5 : 4;
  }
  if (rest.starts_with("\\P") && rest.size() > 3 && rest[3] == '\\') return 4;
  text += rest.front();
  return rest.starts_with("''") || rest.starts_with("\\\\") ? 2 : 1;
}

}  // namespace

std::string decode_string(std::string_view inside) {
  const std::string valid = io::to_utf8(io::code_points(inside));
  std::string text;
  for (std::string_view rest = valid; !rest.empty();) rest.remove_prefix(decode_next(rest, text));
  return io::to_utf8(io::code_points(text));
}

std::string encode_string(std::string_view text) {
  std::string quoted = "'";
  for (const std::uint32_t point : io::code_points(text)) {
    // Open CASCADE ends a string at an apostrophe before a comma or bracket, even a doubled one.
    const bool misread = (point == ',' || point == ')') && quoted.size() > 1 &&
                         quoted[quoted.find_last_not_of(' ')] == '\'';
    if (point > 0xFFFF) {
      quoted += fmt::format("\\X4\\{:08X}\\X0\\", point);
    } else if (point < ' ' || point > '~' || misread) {
      quoted += fmt::format("\\X2\\{:04X}\\X0\\", point);
    } else {
      quoted.append(point == '\'' || point == '\\' ? 2 : 1, static_cast<char>(point));
    }
  }
  return quoted + "'";
}

}  // namespace defeature::cad::step
