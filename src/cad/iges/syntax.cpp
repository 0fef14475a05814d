#include "cad/iges/syntax.h"

#include <fmt/core.h>

#include <charconv>
#include <optional>

#include "defeature/error.h"
#include "io/text.h"

namespace defeature::cad::iges {
namespace {

constexpr std::size_t line_width = 80;
constexpr std::size_t data_width = 72;
constexpr std::size_t parameter_width = 64;
constexpr auto npos = std::string_view::npos;

[[noreturn]] void damaged(std::string_view cause) {
  throw CadError(fmt::format("the file is damaged: {}", cause));
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view blanks(" \t\x1A\0", 4);
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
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

struct Line {
  std::string_view data;
  char section = 0;  ///< 0 for a line that names none
};

/// Removes the first line that is not blank. Some files have no line breaks, and editors change the
/// length of lines, so the section's letter is looked for from the right.
Line take_line(std::string_view& text) {
  std::string_view line;
  while (!text.empty() && trimmed(line).empty()) {
    const std::size_t end = text.substr(0, 4 * line_width).find_first_of("\r\n");
    const bool unbroken = end == npos && text.size() >= 2 * line_width;
    line = text.substr(0, unbroken ? line_width : end);
    text.remove_prefix(std::min(text.size(), line.size() + (unbroken ? 0 : 1)));
  }
  if (trimmed(line).empty()) return {};
  line = line.substr(0, line.find_last_not_of(std::string_view(" \x1A\0", 3)) + 1);
  const std::size_t letter = line.find_last_not_of("0123456789 ");
  if (letter == npos || line.size() - letter > 8 || line.size() - letter < 2) return {line, 0};
  return {line.substr(0, letter), line[letter]};
}

struct Sections {
  std::string global;
  std::vector<std::string> directory;
  std::vector<std::string> parameters;
};

/// The 72 columns of a line, whose last `fixed` ones stay at the right.
std::string fit_columns(std::string_view data, std::size_t fixed) {
  std::string text(data);
  if (text.size() > data_width) {
    // An editor has turned one-byte characters into UTF-8.
    text.clear();
    for (const char32_t c : io::code_points(data)) text += c < 256 ? static_cast<char>(c) : '?';
  }
  if (text.size() > data_width) damaged("a line is longer than 80 columns");
  text.insert(text.size() - std::min(fixed, text.size()), data_width - text.size(), ' ');
  std::ranges::replace_if(
      text, [](char c) { return c >= 0 && c < ' '; }, ' ');
  return text;
}

Sections split_sections(std::string_view text) {
  constexpr std::string_view order = "SGDPT";
  Sections sections;
  for (std::size_t count = 1, reached = 0;; ++count) {
    const Line line = take_line(text);
    if (line.section == 'T') break;
    if (trimmed(text).find_first_not_of("\r\n") == npos) {
      throw CadError(
          "the file ends early, before its terminate section; it was probably cut short");
    }
    reached = line.section == 0 ? npos : order.find(line.section, reached);
    if (reached == npos) damaged(fmt::format("line {} is not in the section it should be", count));
    if (line.section == 'G') sections.global += fit_columns(line.data, 0);
    if (line.section == 'D') sections.directory.push_back(fit_columns(line.data, data_width));
    if (line.section == 'P') sections.parameters.push_back(fit_columns(line.data, 8));
  }
  return sections;
}

struct Delimiters {
  char field = ',';
  char record = ';';
};

/// The fields of a record, a string without its count. Where `trust_counts`, a string may hold
/// delimiters. A count that does not lead to a delimiter sets `miscounted`.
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
          count < text.size() ? text.find_first_not_of(' ', begin + count) : npos;
      const bool sound = after != npos && is_end(text[after]);
      miscounted = miscounted || !sound;
      if (sound) end = after;
    }
    fields.push_back(trimmed(text.substr(begin, end - begin)));
    more = end < text.size() && text[end] == delimiters.field;
    if (more) text.remove_prefix(end + 1);
  }
  return fields;
}

Delimiters find_delimiters(std::string_view global) {
  Delimiters delimiters;
  global = trimmed(global);
  if (global.starts_with("1H") && global.size() > 3) {
    delimiters.field = global[2];
    global.remove_prefix(3);
  }
  if (!global.empty()) global = trimmed(global.substr(1));
  if (global.starts_with("1H") && global.size() > 2) delimiters.record = global[2];
  return delimiters;
}

/// The positions of the global parameters that affect geometry, from 0.
enum GlobalField : std::size_t { scale = 12, unit_flag = 13, unit_name = 14, resolution = 18 };

const Unit* flagged_unit(const std::vector<std::string_view>& fields) {
  // The default is the inch.
  const auto flag = fields[unit_flag].empty() ? 1 : to_number(fields[unit_flag]);
  return find_unit_if([&](const Unit& unit) { return flag == unit.iges_flag; });
}

const Unit* named_unit(const std::vector<std::string_view>& fields) {
  const std::string name = io::lower_case(std::string(fields[unit_name]));
  return find_unit_if([&](const Unit& unit) {
    return name == unit.symbol || name == io::lower_case(unit.iges_name);
  });
}

/// Sets the unit and resolution, and gives a new global section. Open CASCADE reads millimetres as
/// inches when a string before the unit has a wrong count.
std::string read_global(std::string_view global, Delimiters delimiters, File& file) {
  bool miscounted = false;
  const auto split = [&](bool trust_counts) {
    auto fields = split_fields(global, delimiters, trust_counts, miscounted);
    if (fields.size() <= unit_flag) fields.resize(unit_flag + 1, "?");
    fields.resize(std::max(fields.size(), resolution + 1));
    return fields;
  };
  std::vector<std::string_view> fields = split(true);
  if (named_unit(fields) == nullptr) {
    if (auto other = split(false); named_unit(other) != nullptr) {
      fields = std::move(other);
      miscounted = true;
    }
  }
  const Unit* flagged = flagged_unit(fields);
  const Unit* named = named_unit(fields);
  file.unit =
      flagged != nullptr && (named == nullptr || !fields[unit_flag].empty()) ? flagged : named;
  if (file.unit == nullptr || (miscounted && named == nullptr)) {
    damaged("its header gives no known length unit");
  }
  if (miscounted) {
    file.warnings.push_back(fmt::format(
        "a string in the header has a wrong length; the unit was read as {}", file.unit->symbol));
  }
  if (named != nullptr && named != file.unit) {
    file.warnings.push_back(
        fmt::format("the header flags the unit {} but names {}; the flag counts", file.unit->symbol,
                    named->symbol));
  }
  const auto positive = [&](GlobalField field, double otherwise) {
    const double value = to_number(fields[field]).value_or(0);
    return value > 0 ? value : otherwise;
  };
  const double stated = positive(resolution, 1e-7 / file.unit->millimetres);
  file.resolution = stated * file.unit->millimetres;
  const std::string_view name = file.unit->iges_name;
  const std::string first =
      fmt::format("1H{0}{0}1H{1}{0}{0}{0}{0}{0}32{0}38{0}6{0}308{0}15{0}{0}{2:.15E}{0}",
                  delimiters.field, delimiters.record, positive(scale, 1));
  const std::string second =
      fmt::format("{2}{0}{3}H{4}{0}1{0}1.{0}{0}{5:.15E}{0}0.{0}{0}{0}11{0}0{1}", delimiters.field,
                  delimiters.record, file.unit->iges_flag, name.size(), name, stated);
  return make_line(first, 'G', 1) + make_line(second, 'G', 2);
}

/// The positions of the parameters that count an entity's other parameters (IGES 5.3, chapter 4).
/// Open CASCADE allocates whatever they ask for.
std::vector<std::size_t> count_positions(int type) {
  switch (type) {
    case 102:
    case 402:
    case 406:
    case 502:
    case 504:
    case 508:
    case 514:
      return {1};
    case 106:
    case 510:
      return {2};
    case 144:
    case 143:
    case 186:
    case 308:
      return {3};
    case 112:
    case 141:
      return {4};
    case 126:
      return {1, 2};
    case 114:
      return {3, 4};
    case 128:
      return {1, 2, 3, 4};
    default:
      return {};
  }
}

void check_entities(const Sections& sections, Delimiters delimiters) {
  if (sections.directory.size() % 2 != 0) damaged("its directory has lost a line");
  std::size_t used = 0;
  for (std::size_t line = 0; line < sections.directory.size(); line += 2) {
    const auto field = [&](std::size_t row, std::size_t column) {
      const std::string_view text = sections.directory[line + row];
      return std::clamp(to_number(text.substr(8 * column, 8)).value_or(0), 0.0, 1e8);
    };
    const auto type = static_cast<int>(field(0, 0));
    const auto first = static_cast<std::size_t>(field(0, 1));
    if (type == 0) continue;
    const auto fault = [&](std::string_view what) {
      damaged(fmt::format("entity D{} of type {} {}", line + 1, type, what));
    };
    // Each parameter line points back to its entity, which is surer than the entity's own count.
    std::string record;
    for (std::size_t p = first - 1; p < sections.parameters.size(); ++p, ++used) {
      const std::string_view text = sections.parameters[p];
      if (to_number(text.substr(parameter_width)) != static_cast<double>(line + 1)) break;
      record += text.substr(0, parameter_width);
    }
    bool miscounted = false;
    const auto fields = split_fields(record, delimiters, true, miscounted);
    if (to_number(fields.front()) != type) fault("does not lead to its parameters");
    if (record.find(delimiters.record) == npos) fault("has lost the end of its parameters");
    const auto size = static_cast<double>(fields.size());
    const auto value = [&](std::size_t i) {
      return i < fields.size() ? to_number(fields[i]).value_or(0) : 0;
    };
    const bool grid = type == 128 || type == 114;
    const std::vector<std::size_t> counts = count_positions(type);
    if (std::ranges::any_of(counts, [&](std::size_t i) { return value(i) > size; }) ||
        (grid && value(counts[0]) * value(counts[1]) > size)) {
      fault("counts more items than it has");
    }
  }
  if (sections.directory.empty() || used == 0) throw CadError("it holds no geometry");
}

}  // namespace

bool is_iges(std::string_view text) {
  const Line first = take_line(text);
  // The start section's first line may be all blank, and have lost its blanks.
  return (first.section == 'S' || first.section == 'G') &&
         (first.data.size() >= parameter_width || trimmed(first.data).empty());
}

std::string make_line(std::string_view data, char section, std::size_t number) {
  return fmt::format("{}{}{}{:07}\n", data, std::string(data_width - data.size(), ' '), section,
                     number);
}

File parse(std::string_view text) {
  const Sections sections = split_sections(text);
  const Delimiters delimiters = find_delimiters(sections.global);
  File file;
  file.text = make_line("", 'S', 1) + read_global(sections.global, delimiters, file);
  check_entities(sections, delimiters);
  for (std::size_t i = 0; i < sections.directory.size(); ++i) {
    file.text += make_line(sections.directory[i], 'D', i + 1);
  }
  for (std::size_t i = 0; i < sections.parameters.size(); ++i) {
    file.text += make_line(sections.parameters[i], 'P', i + 1);
  }
  file.text += make_line(fmt::format("S{:7}G{:7}D{:7}P{:7}", 1, 2, sections.directory.size(),
                                     sections.parameters.size()),
                         'T', 1);
  return file;
}

}  // namespace defeature::cad::iges
