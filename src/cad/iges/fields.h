#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace defeature::cad::iges {

/// The columns of a parameter line that hold parameters.
inline constexpr std::size_t parameter_width = 64;

struct Delimiters {
  char field = ',';
  char record = ';';
};

/// The fields of a record, a string without its count. Where `trust_counts`, a string may hold
/// delimiters. A count that does not lead to a delimiter sets `miscounted`.
std::vector<std::string_view> split_fields(std::string_view text, Delimiters delimiters,
                                           bool trust_counts, bool& miscounted);

std::string_view trimmed(std::string_view text);

/// A finite number, whose exponent may be marked by D.
std::optional<double> to_number(std::string_view field);

/// Throws CadError.
[[noreturn]] void damaged(std::string_view cause);

}  // namespace defeature::cad::iges
