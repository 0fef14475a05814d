#include "problem/expression.h"

#include <fmt/format.h>
#include <muParser.h>

#include <cmath>
#include <numbers>
#include <optional>
#include <string_view>
#include <vector>

#include "problem/fault.h"

namespace defeature::problem {
namespace {

/// An operator that users cannot type, for squaring a bracket without a call of `pow`.
constexpr const char* square_operator = "'";

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_space(char c) { return c == ' ' || c == '\t' || c == '\n' || c == '\r'; }
bool is_word(char c) {
  return is_digit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || c == '.';
}

/// The text with `**` as `^`, and with blanks only where they part two words.
std::string compact(std::string_view text) {
  std::string out;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (is_space(text[i])) {
      if (!out.empty() && is_word(out.back()) && i + 1 < text.size() && is_word(text[i + 1])) {
        out += ' ';
      }
    } else if (text.substr(i, 2) == "**") {
      out += '^';
      ++i;
    } else {
      out += text[i];
    }
  }
  return out;
}

/// What muparser would accept with another meaning than the writer's, if there is any such thing.
std::optional<std::string> find_trap(std::string_view text) {
  std::vector<bool> compared{false};  // for each open bracket
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    const bool before_equals = i + 1 < text.size() && text[i + 1] == '=';
    if (c == '(') {
      compared.push_back(false);
    } else if (c == ')') {
      if (compared.size() > 1) compared.pop_back();
    } else if (c == '=' && !before_equals) {
      return "has a single '='; write '==' to compare";
    } else if (c == '<' || c == '>' || c == '=' || (c == '!' && before_equals)) {
      if (compared.back()) return "chains two comparisons; write 'a < x && x < b'";
      compared.back() = true;
      i += before_equals ? 1 : 0;
    } else if (std::string_view("&|?:, ").find(c) != std::string_view::npos) {
      compared.back() = false;
    } else if (!is_word(c) && std::string_view("+-*/^! ").find(c) == std::string_view::npos) {
      if (c > ' ' && c <= '~') return fmt::format("has the character '{}', which means nothing", c);
      return "has a character that is not plain ASCII, such as a typographic minus";
    }
  }
  return std::nullopt;
}

bool has_comma_between_digits(std::string_view text) {
  for (std::size_t i = 1; i + 1 < text.size(); ++i) {
    if (text[i] == ',' && is_digit(text[i - 1]) && is_digit(text[i + 1])) return true;
  }
  return false;
}

std::string with_fast_squares(std::string text) {
  for (std::size_t at = 0; (at = text.find(")^2", at)) != std::string::npos; ++at) {
    const char next = text[at + 3];
    if (!is_word(next) && next != '^' && next != ' ') text.replace(at + 1, 2, square_operator);
  }
  return text;
}

void define_functions(mu::Parser& parser) {
  using Unary = double (*)(double);
  using Binary = double (*)(double, double);
  const std::initializer_list<std::pair<const char*, Unary>> unary = {
      {"sin", std::sin},   {"cos", std::cos},   {"tan", std::tan},     {"asin", std::asin},
      {"acos", std::acos}, {"atan", std::atan}, {"sinh", std::sinh},   {"cosh", std::cosh},
      {"tanh", std::tanh}, {"exp", std::exp},   {"log", std::log},     {"ln", std::log},
      {"sqrt", std::sqrt}, {"abs", std::fabs},  {"log10", std::log10}, {"floor", std::floor},
      {"ceil", std::ceil}};
  const std::initializer_list<std::pair<const char*, Binary>> binary = {
      {"atan2", std::atan2},
      {"hypot", std::hypot},
      {"pow", std::pow},
      {"min", [](double a, double b) { return std::isnan(b) ? b : std::min(a, b); }},
      {"max", [](double a, double b) { return std::isnan(b) ? b : std::max(a, b); }}};
  parser.ClearFun();
  for (const auto& [name, function] : unary) parser.DefineFun(name, function);
  for (const auto& [name, function] : binary) parser.DefineFun(name, function);
  parser.DefineFun("sign", Unary{[](double a) { return a == 0 ? 0 : a / std::abs(a); }});
  parser.DefineInfixOprt("!", [](double a) { return a == 0 ? 1.0 : 0.0; });
  parser.DefinePostfixOprt(square_operator, [](double a) { return a * a; });
}

void define_constants(mu::Parser& parser, const Box3& extent) {
  const std::initializer_list<std::pair<const char*, double>> constants = {
      {"pi", std::numbers::pi}, {"size", extent.diagonal()}, {"xmin", extent.low.x},
      {"xmax", extent.high.x},  {"ymin", extent.low.y},      {"ymax", extent.high.y},
      {"zmin", extent.low.z},   {"zmax", extent.high.z}};
  parser.ClearConst();
  for (const auto& [name, value] : constants) parser.DefineConst(name, value);
}

std::string explain(const mu::ParserError& error) {
  const std::string& token = error.GetToken();
  const std::string word(token.begin(), std::find_if_not(token.begin(), token.end(), is_word));
  if (error.GetCode() == mu::ecUNASSIGNABLE_TOKEN && !word.empty()) {
    if (word == "u") return "uses u, which only the quantity's integrand may";
    if (word == "hole") return "uses 'hole', which only 'where' may";
    if (word == "and" || word == "or" || word == "not") {
      return "uses '" + word + "'; write && for and, || for or, and ! for not";
    }
    return "uses the unknown name '" + word + "'";
  }
  switch (error.GetCode()) {
    case mu::ecMISSING_PARENS:
      return "lacks a closing bracket";
    case mu::ecUNEXPECTED_EOF:
      return "ends too early";
    case mu::ecTOO_MANY_PARAMS:
      return "gives '" + token + "' too many arguments";
    case mu::ecTOO_FEW_PARAMS:
      return "gives '" + token + "' too few arguments";
    case mu::ecUNEXPECTED_VAR:
    case mu::ecUNEXPECTED_VAL:
    case mu::ecUNEXPECTED_FUN:
      return "lacks an operator, such as '*', before '" + token + "'";
    default:
      return "cannot be read at '" + token.substr(0, 20) + "'";
  }
}

struct Difference {
  double slope = 0;
  double rounding = 0;  ///< how much of the slope may be rounding error
};

Difference difference(const Expression& integrand, Vec3 point, double u, double value,
                      double step) {
  double high = u + step;
  double low = u - step;
  double above = integrand(point, high);
  double below = integrand(point, low);
  if (!std::isfinite(above)) std::tie(high, above) = std::pair(u, value);
  if (!std::isfinite(below)) std::tie(low, below) = std::pair(u, value);
  const double slope = (above - below) / (high - low);
  if (!std::isfinite(slope)) return {0, std::numeric_limits<double>::infinity()};
  return {slope, std::numeric_limits<double>::epsilon() * std::abs(value) / step};
}

}  // namespace

struct Expression::Parser {
  mu::Parser machine;
  Vec3 point;
  double extra = 0;

  Parser(const std::string& text, Role role, const Box3& extent) {
    define_functions(machine);
    define_constants(machine, extent);
    machine.DefineVar("x", &point.x);
    machine.DefineVar("y", &point.y);
    machine.DefineVar("z", &point.z);
    if (role != Role::data) machine.DefineVar(role == Role::selector ? "hole" : "u", &extra);
    machine.SetExpr(with_fast_squares(compact(text)));
  }
};

Expression::Expression(Formula formula, std::string key, Role role, const Box3& extent,
                       std::string origin)
    : formula_(std::move(formula)),
      key_(std::move(key)),
      role_(role),
      extent_(extent),
      origin_(std::move(origin)) {
  const std::string& text = formula_.text;
  if (text.size() > max_length) fail(fmt::format("is longer than {} characters", max_length));
  if (std::all_of(text.begin(), text.end(), is_space)) fail("is empty");
  if (const auto trap = find_trap(compact(text))) fail(*trap);
  const std::string decimal_comma = "has a decimal comma; write numbers with a point, as in 0.5";
  try {
    parser_ = std::make_unique<Parser>(text, role, extent);
    constant_ = parser_->machine.Eval();
    if (parser_->machine.GetNumResults() != 1) {
      fail(has_comma_between_digits(text) ? decimal_comma : "has a comma outside a function");
    }
    for (const auto& [name, address] : parser_->machine.GetUsedVar()) {
      (address == &parser_->extra ? uses_extra_ : uses_point_) = true;
    }
  } catch (const mu::ParserError& error) {
    const bool stray_comma = error.GetCode() == mu::ecTOO_MANY_PARAMS ||
                             error.GetCode() == mu::ecUNEXPECTED_ARG ||
                             error.GetCode() == mu::ecUNEXPECTED_ARG_SEP;
    fail(stray_comma && has_comma_between_digits(text) ? decimal_comma : explain(error));
  }
  if (!uses_point_ && !uses_extra_) parser_.reset();
}

Expression::Expression(const Expression& other)
    : formula_(other.formula_),
      key_(other.key_),
      role_(other.role_),
      extent_(other.extent_),
      origin_(other.origin_),
      parser_(other.parser_ ? std::make_unique<Parser>(formula_.text, role_, extent_) : nullptr),
      constant_(other.constant_),
      uses_point_(other.uses_point_),
      uses_extra_(other.uses_extra_) {}

Expression::Expression(Expression&&) noexcept = default;
Expression::~Expression() = default;

double Expression::evaluate(Vec3 point, double extra) const {
  parser_->point = point;
  parser_->extra = extra;
  return parser_->machine.Eval();
}

void Expression::fail(const std::string& cause) const {
  constexpr std::size_t longest_quote = 80;
  const std::string& text = formula_.text;
  const std::string quote = text.size() > longest_quote ? text.substr(0, 60) + "..." : text;
  throw fault(origin_, formula_.line, fmt::format("{} = \"{}\" {}", key_, quote, cause));
}

double slope_by_state(const Expression& integrand, Vec3 point, double u, double value) {
  if (!integrand.uses_extra()) return 0;
  constexpr double share = 1e-5;  // about the cube root of the rounding unit
  if (std::abs(u) > 1e-2) return difference(integrand, point, u, value, share * std::abs(u)).slope;

  // A small u may be small everywhere, where u^3 needs a step to match, or only here, where exp(u)
  // would lose all its digits to such a step. So steps shrink until two of them agree.
  const double least_step = std::max(1e-2 * share * std::abs(u), 1e-30);
  Difference coarse = difference(integrand, point, u, value, share);
  double best = coarse.slope;
  double least_doubt = std::numeric_limits<double>::infinity();
  for (double step = share; step > least_step;) {
    step /= 100;
    const Difference fine = difference(integrand, point, u, value, step);
    const double gap = std::abs(fine.slope - coarse.slope) + fine.rounding;
    if (gap <= 1e-6 * std::abs(fine.slope)) return coarse.slope;
    const double doubt = gap / std::abs(fine.slope);
    if (doubt < least_doubt / 2) std::tie(best, least_doubt) = std::pair(coarse.slope, doubt);
    coarse = fine;
  }
  return best;
}

}  // namespace defeature::problem
