#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace defeature::cad::step {

/// A position in `File::entities` or `File::values`.
using Index = std::uint32_t;
inline constexpr Index absent = std::numeric_limits<Index>::max();

enum class ValueKind : std::uint8_t {
  integer,
  real,
  text,
  binary,
  enumeration,
  unset,
  derived,
  reference,
  list
};

/// A parameter. The items of a list follow it directly, and theirs follow them.
struct Value {
  ValueKind kind = ValueKind::unset;
  Index begin = 0;  ///< of the token in the file's text; a list's token is its keyword, if any
  Index size = 0;
  Index link = absent;  ///< for a reference, its entity; for a list, the value after its last
};

/// An instance. Its values are one list with a keyword or, for a complex instance, several.
struct Entity {
  std::uint64_t id = 0;
  Index first = 0;
  Index end = 0;
};

/// The data sections of an ISO 10303-21 exchange structure.
struct File {
  std::string text;  ///< without line breaks, and with keywords in upper case
  std::vector<Value> values;
  std::vector<Entity> entities;
  /// What is wrong with each entity that is malformed, and so has no parameters, or defined twice.
  std::unordered_map<Index, std::string> faults;

  std::string_view token(Index value) const {
    return std::string_view(text).substr(values[value].begin, values[value].size);
  }
  /// The value after this one and its items.
  Index next(Index value) const {
    return values[value].kind == ValueKind::list ? values[value].link : value + 1;
  }
  /// The first keyword of an entity.
  std::string_view type(Index entity) const;

  // These pass `absent` on, so that calls may be nested.
  /// The list of an entity that has this keyword.
  Index part(Index entity, std::string_view keyword) const;
  /// A parameter of an entity's first list, from 0.
  Index argument(Index entity, std::size_t position) const;
  Index item(Index list, std::size_t position) const;
  std::vector<Index> items(Index list) const;
  /// The entity that a value refers to.
  Index target(Index value) const;
  /// A number, even inside a typed parameter such as LENGTH_MEASURE(25.4).
  std::optional<double> number(Index value) const;
  /// A string in UTF-8, or an empty one.
  std::string string(Index value) const;
};

/// Whether a text starts as a STEP file does.
bool is_step(std::string_view text);

/// A malformed entity is noted and skipped. Throws CadError if the file ends early or has no data
/// section, and LimitError if its positions do not fit an Index.
File parse(std::string_view text);

}  // namespace defeature::cad::step
