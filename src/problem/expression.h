#pragma once

#include <cstddef>
#include <memory>
#include <string>

#include "defeature/problem.h"

namespace defeature::problem {

/// What an expression describes, which decides the names that it may use beside x, y and z.
enum class Role {
  data,
  selector,  ///< `hole`
  integrand  ///< `u`
};

/// A compiled formula. Evaluating changes hidden state: give each thread its own copy.
class Expression {
 public:
  static constexpr std::size_t max_length = 10'000;

  /// `key` and `origin` are for messages. `extent` gives `xmin` to `zmax` and `size`, in the
  /// problem's unit. Throws ProblemError.
  Expression(Formula formula, std::string key, Role role, const Box3& extent, std::string origin);
  Expression(const Expression& other);
  Expression(Expression&& other) noexcept;
  ~Expression();

  /// `extra` is the value of `u` or of `hole`.
  double operator()(Vec3 point, double extra = 0) const {
    return parser_ ? evaluate(point, extra) : constant_;
  }

  bool uses_point() const { return uses_point_; }
  bool uses_extra() const { return uses_extra_; }
  bool is_zero() const { return !parser_ && constant_ == 0; }

  /// Throws a ProblemError that quotes the formula and goes on with `cause`.
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  struct Parser;

  double evaluate(Vec3 point, double extra) const;

  Formula formula_;
  std::string key_;
  Role role_;
  Box3 extent_;
  std::string origin_;
  std::unique_ptr<Parser> parser_;  ///< null for a constant
  double constant_ = 0;
  bool uses_point_ = false;
  bool uses_extra_ = false;
};

/// The derivative of an integrand by u, where it has the finite `value`. It is a central
/// difference, or a one-sided one at the end of the integrand's domain, and is always finite.
double slope_by_state(const Expression& integrand, Vec3 point, double u, double value);

}  // namespace defeature::problem
