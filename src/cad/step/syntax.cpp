#include "cad/step/syntax.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "cad/step/strings.h"
#include "defeature/error.h"

namespace defeature::cad::step {
namespace {

constexpr int deepest_list = 32;

/// A fault that spoils one entity only.
struct Malformed {
  std::string cause;
};

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_blank(char c) { return static_cast<unsigned char>(c) <= ' '; }
bool is_letter(char c) { return (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z') || c == '_'; }

template <typename Number>
std::optional<Number> to_number(std::string_view token) {
  if (token.starts_with('+')) token.remove_prefix(1);
  Number number{};
  const auto [end, error] = std::from_chars(token.data(), token.data() + token.size(), number);
  if (error != std::errc{} || end != token.data() + token.size()) return std::nullopt;
  return number;
}

[[noreturn]] void ends_early() {
  throw CadError("the file ends early, before END-ISO-10303-21; it was probably cut short");
}

class Parser {
 public:
  explicit Parser(File& file) : file_(file), text_(file.text) {}

  void read_sections() {
    bool in_data = false;
    bool had_data = false;
    for (;;) {
      if (peek() == '#' && in_data) {
        read_entity();
        continue;
      }
      const std::size_t begin = at_;
      skip_keyword();
      const std::string_view keyword = std::string_view(text_).substr(begin, at_ - begin);
      if (keyword == "END-ISO-10303-21") break;
      if (keyword == "DATA") had_data = in_data = true;
      if (keyword == "ENDSEC") in_data = false;
      skip_statement();
    }
    if (!had_data) throw CadError("the STEP file has no DATA section");
  }

 private:
  /// The next character that is neither blank nor in a comment.
  char peek() {
    for (; at_ < text_.size(); ++at_) {
      if (text_[at_] == '/' && text_[at_ + 1] == '*') {
        at_ = text_.find("*/", at_ + 2);
        if (at_++ == std::string::npos) break;
      } else if (!is_blank(text_[at_])) {
        return text_[at_];
      }
    }
    ends_early();
  }

  bool accept(char c) {
    const bool found = peek() == c;
    at_ += found ? 1 : 0;
    return found;
  }

  void expect(char c) {
    if (!accept(c)) throw Malformed{fmt::format("lacks a '{}'", c)};
  }

  void skip_keyword() {
    for (; is_letter(text_[at_]) || is_digit(text_[at_]) || text_[at_] == '-'; ++at_) {
      if (text_[at_] >= 'a') text_[at_] = static_cast<char>(text_[at_] - 'a' + 'A');
    }
  }

  /// Some exporters do not double their apostrophes, so one ends a string only before a separator.
  void skip_string() {
    for (++at_; (at_ = text_.find('\'', at_)) != std::string::npos;) {
      std::size_t after = ++at_;
      if (text_[after] == '\'') {
        ++at_;
        continue;
      }
      while (after < text_.size() && is_blank(text_[after])) ++after;
      if (text_[after] == ',' || text_[after] == ')' || text_.compare(after, 2, "/*") == 0) return;
    }
    ends_early();
  }

  void skip_statement() {
    while (!accept(';')) {
      if (peek() == '\'') {
        skip_string();
      } else {
        ++at_;
      }
    }
  }

  void add(ValueKind kind, std::size_t begin) {
    file_.values.push_back({kind, static_cast<Index>(begin), static_cast<Index>(at_ - begin)});
  }

  void read_entity() {
    const std::size_t begin = ++at_;
    while (is_digit(text_[at_])) ++at_;
    const auto id = to_number<std::uint64_t>(std::string_view(text_).substr(begin, at_ - begin));
    const auto first = static_cast<Index>(file_.values.size());
    try {
      expect('=');
      const bool complex = accept('(');
      do {
        if (!is_letter(peek()) && peek() != '!') throw Malformed{"has no type"};
        read_list(0);
      } while (complex && !accept(')'));
      expect(';');
    } catch (const Malformed& fault) {
      // The type stays, to tell whether the entity matters.
      file_.values.resize(std::min(file_.values.size(), std::size_t{first} + 1));
      if (file_.values.size() > first) file_.values[first].link = first + 1;
      file_.faults[static_cast<Index>(file_.entities.size())] = fault.cause;
      skip_statement();
    }
    file_.entities.push_back({id.value_or(0), first, static_cast<Index>(file_.values.size())});
  }

  void read_list(int depth) {
    if (depth > deepest_list) throw Malformed{"nests its lists too deeply"};
    const std::size_t list = file_.values.size();
    const std::size_t begin = at_;
    if (text_[at_] == '!') ++at_;
    skip_keyword();
    add(ValueKind::list, begin);
    expect('(');
    if (!accept(')')) {
      do {
        read_value(depth);
      } while (accept(','));
      expect(')');
    }
    file_.values[list].link = static_cast<Index>(file_.values.size());
  }

  void read_value(int depth) {
    const char first = peek();
    const std::size_t begin = at_;
    if (first == '(' || first == '!' || is_letter(first)) return read_list(depth + 1);
    if (first == ',' || first == ')') {
      throw Malformed{"has an empty parameter; was it written with decimal commas?"};
    }
    if (first == '\'') {
      skip_string();
      return add(ValueKind::text, begin);
    }
    if (first == ';') throw Malformed{"lacks a ')'"};
    ++at_;
    if (first == '$' || first == '*') {
      return add(first == '$' ? ValueKind::unset : ValueKind::derived, begin);
    }
    if (first == '#') {
      while (is_digit(text_[at_])) ++at_;
      return add(ValueKind::reference, begin);
    }
    if (first == '"' || (first == '.' && is_letter(text_[at_]))) {
      skip_keyword();
      if (text_[at_] != first) throw Malformed{fmt::format("lacks a '{}'", first)};
      ++at_;
      return add(first == '"' ? ValueKind::binary : ValueKind::enumeration, begin);
    }
    read_number(begin);
  }

  void read_number(std::size_t begin) {
    const auto in_number = [](char c) {
      return is_digit(c) || c == '.' || c == 'E' || c == 'e' || c == '-' || c == '+';
    };
    while (in_number(text_[at_])) ++at_;
    const std::string_view token = std::string_view(text_).substr(begin, at_ - begin);
    if (to_number<int>(token)) return add(ValueKind::integer, begin);
    if (!to_number<double>(token)) throw Malformed{"has a malformed number"};
    add(ValueKind::real, begin);
  }

  File& file_;
  std::string& text_;
  std::size_t at_ = 0;
};

std::string_view definition(const File& file, const Entity& entity) {
  if (entity.first == entity.end) return {};
  const std::size_t begin = file.values[entity.first].begin;
  const Value& last = file.values[entity.end - 1];
  return std::string_view(file.text).substr(begin, last.begin + last.size - begin);
}

void resolve_references(File& file) {
  std::unordered_map<std::uint64_t, Index> by_id(file.entities.size());
  for (Index e = 0; e < file.entities.size(); ++e) {
    const auto [known, is_new] = by_id.emplace(file.entities[e].id, e);
    if (is_new) continue;
    if (definition(file, file.entities[e]) != definition(file, file.entities[known->second])) {
      file.faults[known->second] = "is defined twice";
    }
    file.entities[e].end = file.entities[e].first;
  }
  for (Index v = 0; v < file.values.size(); ++v) {
    if (file.values[v].kind != ValueKind::reference) continue;
    const auto id = to_number<std::uint64_t>(file.token(v).substr(1));
    const auto found = id ? by_id.find(*id) : by_id.end();
    if (found != by_id.end()) file.values[v].link = found->second;
  }
}

}  // namespace

std::string_view File::type(Index entity) const {
  if (entity == absent || entities[entity].first == entities[entity].end) return {};
  return token(entities[entity].first);
}

Index File::part(Index entity, std::string_view keyword) const {
  if (entity == absent) return absent;
  for (Index v = entities[entity].first; v < entities[entity].end; v = next(v)) {
    if (token(v) == keyword) return v;
  }
  return absent;
}

Index File::argument(Index entity, std::size_t position) const {
  return type(entity).empty() ? absent : item(entities[entity].first, position);
}

Index File::item(Index list, std::size_t position) const {
  if (list == absent) return absent;
  for (Index v = list + 1; v < next(list); v = next(v)) {
    if (position-- == 0) return v;
  }
  return absent;
}

std::vector<Index> File::items(Index list) const {
  std::vector<Index> found;
  if (list == absent) return found;
  for (Index v = list + 1; v < next(list); v = next(v)) found.push_back(v);
  return found;
}

Index File::target(Index value) const {
  return value != absent && values[value].kind == ValueKind::reference ? values[value].link
                                                                       : absent;
}

std::optional<double> File::number(Index value) const {
  if (value == absent) return std::nullopt;
  if (values[value].kind == ValueKind::list) return number(item(value, 0));
  return to_number<double>(token(value));
}

std::string File::string(Index value) const {
  if (value == absent || values[value].kind != ValueKind::text) return {};
  return decode_string(token(value).substr(1, values[value].size - 2));
}

bool is_step(std::string_view text) {
  for (;;) {
    while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
    const std::size_t end = text.starts_with("/*") ? text.find("*/", 2) : std::string_view::npos;
    if (end == std::string_view::npos) break;
    text.remove_prefix(end + 2);
  }
  return text.starts_with("ISO-10303-21") || text.starts_with("iso-10303-21");
}

File parse(std::string_view text) {
  if (text.size() >= absent) throw LimitError("a STEP file must be smaller than 4 GiB");
  File file;
  file.text = text;
  // Line breaks mean nothing, even inside a string or a number.
  std::erase_if(file.text, [](char c) { return c == '\n' || c == '\r'; });
  Parser(file).read_sections();
  resolve_references(file);
  return file;
}

}  // namespace defeature::cad::step
