#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cmath>
#include <system_error>
#include <utility>

#include "defeature/problem.h"
#include "io/file.h"
#include "io/text.h"
#include "problem/expression.h"
#include "problem/fault.h"

namespace defeature {
namespace {

constexpr std::size_t max_file_size = 1 << 20;
constexpr const char* too_large = "the file is larger than 1 MiB";
constexpr std::size_t max_boundaries = 1000;
constexpr std::size_t max_polygon_corners = 1000;
/// toml++ follows dotted keys by recursion, without a limit of its own.
constexpr std::size_t max_dots = 10'000;
constexpr int schema = 1;

using Keys = std::initializer_list<std::string_view>;

int line_of(const toml::node& node) { return static_cast<int>(node.source().begin.line); }

/// The Levenshtein distance, ignoring the case of `typed`.
std::size_t edit_distance(std::string_view typed, std::string_view known) {
  std::vector<std::size_t> row(known.size() + 1);
  for (std::size_t j = 0; j < row.size(); ++j) row[j] = j;
  for (const char c : typed) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + ((c | 0x20) == known[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({row[j] + 1, row[j - 1] + 1, replaced}));
    }
  }
  return row.back();
}

/// Turns a TOML document into a Problem, and says where it is wrong.
class Reader {
 public:
  explicit Reader(std::string origin) : origin_(std::move(origin)) {}

  Problem read(const toml::table& top) const {
    if (const toml::node* version = top.get("schema"); version && version->value<int>() != schema) {
      fail(*version, fmt::format("this release reads only schema = {}", schema));
    }
    check_keys(top, "at the top", {"schema", "unit", "equation", "boundary", "quantity"});
    Problem problem;
    problem.origin = origin_;
    if (const toml::node* unit = top.get("unit")) problem.unit = millimetres(*unit);
    if (const toml::node* node = top.get("equation")) {
      const toml::table& equation = table(*node, "equation");
      check_keys(equation, "in [equation]", {"conductivity", "reaction", "source"});
      problem.conductivity = formula(equation, "conductivity").value_or(problem.conductivity);
      problem.reaction = formula(equation, "reaction").value_or(problem.reaction);
      problem.source = formula(equation, "source").value_or(problem.source);
    }
    if (const toml::node* node = top.get("boundary")) {
      if (!node->is_array()) fail(*node, "write each boundary as [[boundary]], with two brackets");
      if (node->as_array()->size() > max_boundaries) {
        fail(*node, fmt::format("there are more than {} boundaries", max_boundaries));
      }
      for (const toml::node& entry : *node->as_array()) {
        problem.boundaries.push_back(boundary(table(entry, "[boundary]")));
      }
    }
    if (const toml::node* node = top.get("quantity")) {
      problem.quantity = quantity(table(*node, "quantity"));
    }
    return problem;
  }

 private:
  [[noreturn]] void fail(const toml::node& node, const std::string& cause) const {
    throw problem::fault(origin_, line_of(node), cause);
  }

  void check_keys(const toml::table& table, std::string_view place, Keys known) const {
    for (const auto& [key, node] : table) {
      const std::string_view typed = key.str().substr(0, 60);
      if (std::find(known.begin(), known.end(), typed) != known.end()) continue;
      std::string hint = fmt::format("the keys there are {}", fmt::join(known, ", "));
      for (const std::string_view candidate : known) {
        if (edit_distance(typed, candidate) <= candidate.size() / 3 + 1) {
          hint = fmt::format("did you mean '{}'?", candidate);
        }
      }
      if (typed == "unit") hint = "it belongs at the top of the file, above every [table]";
      fail(node, fmt::format("unknown key '{}' {}; {}", typed, place, hint));
    }
  }

  const toml::table& table(const toml::node& node, std::string_view name) const {
    if (!node.is_table()) fail(node, fmt::format("expected a table, written as [{}]", name));
    return *node.as_table();
  }

  std::string text(const toml::node& node, std::string_view key) const {
    if (!node.is_string() || node.as_string()->get().empty()) {
      fail(node, fmt::format("'{}' must be a text in quotes, and not an empty one", key));
    }
    return node.as_string()->get();
  }

  double number(const toml::node& node, const std::string& complaint) const {
    if (node.is_integer()) return static_cast<double>(node.as_integer()->get());
    if (!node.is_floating_point() || !std::isfinite(node.as_floating_point()->get())) {
      fail(node, complaint);
    }
    return node.as_floating_point()->get();
  }

  double millimetres(const toml::node& node) const {
    const std::string unit = text(node, "unit");
    if (unit == "mm") return 1;
    if (unit == "cm") return 10;
    if (unit == "m") return 1000;
    if (unit == "in") return 25.4;
    fail(node, fmt::format(R"(unknown unit "{}"; write "mm", "cm", "m" or "in")", unit));
  }

  std::optional<Formula> formula(const toml::table& table, const std::string& key,
                                 problem::Role role = problem::Role::data) const {
    const toml::node* node = table.get(key);
    if (node == nullptr) return std::nullopt;
    const std::string complaint =
        "'" + key + "' must be a finite number or an expression in quotes";
    const Formula formula{
        node->is_string() ? node->as_string()->get() : fmt::to_string(number(*node, complaint)),
        line_of(*node)};
    // Any extent serves to find faults of syntax before a face is known.
    const problem::Expression checked(formula, key, role, {}, origin_);
    return formula;
  }

  Robin robin(const toml::node& node) const {
    const std::string complaint = "write robin = { coefficient = h, ambient = t }";
    if (!node.is_table()) fail(node, complaint);
    check_keys(*node.as_table(), "in robin", {"coefficient", "ambient"});
    const auto coefficient = formula(*node.as_table(), "coefficient");
    const auto ambient = formula(*node.as_table(), "ambient");
    if (!coefficient || !ambient) fail(node, complaint + ", with both values");
    return {*coefficient, *ambient};
  }

  std::vector<EdgeReference> edges(const toml::node& node) const {
    const std::string complaint =
        R"('edges' must list edge numbers, from 1, or names, as in [3, "inlet"])";
    if (!node.is_array() || node.as_array()->empty()) fail(node, complaint);
    std::vector<EdgeReference> references;
    for (const toml::node& item : *node.as_array()) {
      if (item.is_string()) {
        references.emplace_back(text(item, "edges"));
      } else if (item.is_integer() && item.as_integer()->get() > 0) {
        references.emplace_back(static_cast<std::size_t>(item.as_integer()->get()));
      } else {
        fail(item, complaint);
      }
    }
    return references;
  }

  Boundary boundary(const toml::table& entry) const {
    check_keys(entry, "in [[boundary]]",
               {"name", "where", "edges", "dirichlet", "neumann", "robin"});
    Boundary result;
    result.line = line_of(entry);
    if (const toml::node* name = entry.get("name")) result.name = text(*name, "name");
    if (const toml::node* where = entry.get("where"); where && !where->is_string()) {
      fail(*where, R"('where' must be an expression in quotes, as in "x < 1e-6")");
    }
    result.where = formula(entry, "where", problem::Role::selector);
    if (const toml::node* list = entry.get("edges")) result.edges = edges(*list);

    const Keys kinds{"dirichlet", "neumann", "robin"};
    if (std::count_if(kinds.begin(), kinds.end(), [&](auto k) { return entry.contains(k); }) != 1) {
      fail(entry,
           "a boundary needs exactly one of dirichlet, neumann and robin; "
           "neumann = 0 insulates it");
    }
    if (const auto value = formula(entry, "dirichlet")) result.condition = Dirichlet{*value};
    if (const auto flux = formula(entry, "neumann")) result.condition = Neumann{*flux};
    if (const toml::node* node = entry.get("robin")) result.condition = robin(*node);
    return result;
  }

  void read_polygon(const toml::node& node, Quantity& quantity) const {
    const std::string complaint = "'polygon' must list three or more corners, as [[x, y], ...]";
    const toml::array* corners = node.as_array();
    if (corners == nullptr || corners->size() < 3) fail(node, complaint);
    if (corners->size() > max_polygon_corners) {
      fail(node, fmt::format("the polygon has more than {} corners", max_polygon_corners));
    }
    for (const toml::node& corner : *corners) {
      const toml::array* given = corner.as_array();
      if (given == nullptr || given->size() < 2) fail(corner, complaint);
      if (given->size() > 3 || given->size() != corners->front().as_array()->size()) {
        fail(corner,
             "the corners must all be [x, y] or all be [x, y, z]; "
             "is there a decimal comma, where a point belongs?");
      }
      quantity.polygon_has_z = given->size() == 3;
      quantity.polygon.push_back({number((*given)[0], complaint), number((*given)[1], complaint),
                                  quantity.polygon_has_z ? number((*given)[2], complaint) : 0});
    }
  }

  Quantity quantity(const toml::table& entry) const {
    check_keys(entry, "in [quantity]", {"integrand", "boundary", "polygon"});
    Quantity result;
    result.line = line_of(entry);
    result.integrand =
        formula(entry, "integrand", problem::Role::integrand).value_or(result.integrand);
    if (const toml::node* name = entry.get("boundary")) {
      result.boundary = text(*name, "boundary");
      result.line = line_of(*name);
    }
    if (const toml::node* polygon = entry.get("polygon")) {
      read_polygon(*polygon, result);
      result.line = line_of(*polygon);
    }
    return result;
  }

  std::string origin_;
};

/// The cause of a syntax error, in terms of the usual slips where it is one of them.
std::string explain(const toml::parse_error& error, std::string_view text) {
  for (std::size_t line = 1; line < error.source().begin.line; ++line) {
    text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
  }
  const std::string_view line = text.substr(0, text.find_first_of("\n#"));
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  for (std::size_t i = 1; i + 1 < line.size() && line[i] != '[' && line[i] != '"'; ++i) {
    if (line[i] == ',' && is_digit(line[i - 1]) && is_digit(line[i + 1])) {
      return "a number has a decimal comma; write it with a point, as in 0.5";
    }
  }
  for (const std::string_view quote : {"\u201c", "\u201d", "\u201e", "\u2018", "\u2019"}) {
    if (line.find(quote) != std::string_view::npos) {
      return "there are typographic quotes; write plain ones, as in \"inlet\"";
    }
  }
  return fmt::format("this is not TOML: {}", error.description());
}

}  // namespace

Problem heated_plate() {
  Problem problem;
  problem.source = {"1"};
  problem.boundaries = {{"holes", Neumann{}, Formula{"hole"}}, {"rim", Dirichlet{}}};
  problem.origin = "the heated plate";
  return problem;
}

Problem parse_problem(std::string_view toml, const std::string& origin) {
  if (toml.size() > max_file_size) throw problem::fault(origin, 0, too_large);
  if (static_cast<std::size_t>(std::count(toml.begin(), toml.end(), '.')) > max_dots) {
    throw problem::fault(origin, 0,
                         fmt::format("there are more than {} dots in numbers and keys", max_dots));
  }
  try {
    return Reader(origin).read(toml::parse(toml));
  } catch (const toml::parse_error& error) {
    throw problem::fault(origin, static_cast<int>(error.source().begin.line), explain(error, toml));
  }
}

Problem read_problem(const std::filesystem::path& file) {
  std::string bytes;
  try {
    bytes = io::read_file(file, max_file_size);
  } catch (const std::system_error& error) {
    throw problem::fault(file.string(), 0, "cannot be read: " + error.code().message());
  } catch (const LimitError&) {
    throw problem::fault(file.string(), 0, too_large);
  }
  return parse_problem(io::decode_text(bytes), file.string());
}

}  // namespace defeature
