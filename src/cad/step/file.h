#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "defeature/vec.h"

namespace defeature::cad::step {

/// A position in `File::entities` or `File::values`.
using Index = std::uint32_t;
inline constexpr Index absent = std::numeric_limits<Index>::max();

/// The standard gives each type a short name as well, of at most this many letters.
inline constexpr std::size_t longest_short_name = 6;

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

/// Why an entity cannot be used.
struct Fault {
  std::string cause;
  bool unsupported = false;  ///< whether it may well be legal
};

/// The data sections of an ISO 10303-21 exchange structure.
struct File {
  std::string text;  ///< without line breaks, and with keywords in upper case
  std::vector<Value> values;
  std::vector<Entity> entities;
  std::unordered_map<std::uint64_t, Index> by_id;  ///< the entities that the text defines
  /// Each cause goes on from the entity's name. A malformed entity has no parameters.
  std::unordered_map<Index, Fault> faults;

  std::string_view token(Index value) const {
    return std::string_view(text).substr(values[value].begin, values[value].size);
  }
  /// The value after this one and its items.
  Index next(Index value) const {
    return values[value].kind == ValueKind::list ? values[value].link : value + 1;
  }
  /// The first keyword of an entity.
  std::string_view type(Index entity) const;
  /// The lists of an entity: one, or several for a complex instance.
  std::vector<Index> parts(Index entity) const;
  /// Such as "CIRCLE #12".
  std::string label(Index entity) const;

  // These pass `absent` on, so that calls may be nested.
  /// The list of an entity that has this keyword.
  Index part(Index entity, std::string_view keyword) const;
  /// A parameter of an entity's first list, from 0.
  Index argument(Index entity, std::size_t position) const;
  Index item(Index list, std::size_t position) const;
  std::vector<Index> items(Index list) const;
  /// The entity that a value refers to.
  Index target(Index value) const;
  /// The entity that a parameter refers to.
  Index linked(Index entity, std::size_t position) const {
    return target(argument(entity, position));
  }
  /// The entities in the list that a parameter holds.
  std::vector<Index> listed(Index entity, std::size_t position) const;
  /// A point or direction, with 0 for a coordinate that it lacks.
  Vec3 coordinates(Index entity) const;
  /// A number, even inside a typed parameter such as LENGTH_MEASURE(25.4).
  std::optional<double> number(Index value) const;
  /// A string in UTF-8, or an empty one.
  std::string string(Index value) const;
};

bool is_one_of(std::string_view type, std::initializer_list<std::string_view> types);
inline bool mentions(std::string_view type, std::string_view word) {
  return type.find(word) != std::string_view::npos;
}

bool is_product(std::string_view type);
bool is_face(std::string_view type);
/// Whether it is a mesh of triangles, or a representation by such.
bool is_mesh(std::string_view type);
/// Whether it is a representation that may hold exact shapes.
bool is_shape_representation(std::string_view type);

/// The curve in space behind one that also lists its curves on surfaces; else the entity itself.
Index without_surface_curves(const File& file, Index entity);

/// The number that a whole token stands for. One that is too small to hold is 0.
std::optional<double> to_real(std::string_view token);

}  // namespace defeature::cad::step
