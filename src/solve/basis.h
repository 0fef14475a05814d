#pragma once

#include <array>
#include <boost/container/small_vector.hpp>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "physics/load_case.h"
#include "spline/quadrature.h"

/// What the two solvers share: everything but their functions, their meshes and their estimates.
namespace defeature::solve {

using outline::ConditionId;
using physics::Jet;

/// A number for each of an element's shapes, which are the same polynomials on every element.
constexpr std::size_t most_shapes = 16;
using Row = std::array<double, most_shapes>;
/// For each component: a field's coefficients on the shapes, or a linear form's values on them.
using Local = std::array<Row, physics::most_components>;
/// The same on a whole basis. Component c of function f is at `components * f + c`.
using Vector = std::vector<double>;

inline double product(const Row& a, const Row& b) {
  std::array<double, 4> parts{};
#pragma GCC unroll 16
  for (std::size_t k = 0; k < most_shapes; ++k) parts[k % 4] += a[k] * b[k];
  return (parts[0] + parts[2]) + (parts[1] + parts[3]);
}

/// The shapes at a point of the reference element.
struct Shapes {
  Vec2 at;
  double weight = 0;                       ///< in a quadrature rule
  std::array<Row, physics::slots> rows{};  ///< their values, and derivatives by the two parameters
};

/// That point on one element.
struct Sample {
  const Shapes* shapes = nullptr;
  Vec2 point;
  Vec2 of_u;  ///< the gradients of the two parameters
  Vec2 of_v;
  double determinant = 0;
  double weight = 0;  ///< an area or a length, in millimetres
  Vec2 normal;        ///< on a side: the outward one
  double depth = 0;   ///< on a side: that of the element, across it

  /// `du` and `dv` are the map's derivatives.
  Sample(const Shapes& at, Vec2 image, Vec2 du, Vec2 dv);

  Jet jet(const Local& field, std::size_t components) const;
  /// Adds `factor (slope . v)` for each shape v.
  void add_moments(double factor, const Jet& slope, std::size_t components, Local& moments) const;
  /// One block of the terms in the element's own parameters, with the weight.
  std::array<std::array<double, physics::slots>, physics::slots> pull_back(
      const physics::Terms& terms, std::size_t test, std::size_t trial) const;
};

inline Sample::Sample(const Shapes& at, Vec2 image, Vec2 du, Vec2 dv)
    : shapes(&at), point(image), determinant(cross(du, dv)), weight(at.weight * determinant) {
  const double inverse = 1 / determinant;
  of_u = -inverse * left_of(dv);
  of_v = inverse * left_of(du);
}

inline std::array<std::array<double, physics::slots>, physics::slots> Sample::pull_back(
    const physics::Terms& terms, std::size_t test, std::size_t trial) const {
  using physics::slots;
  std::array<std::array<double, slots>, slots> half;
#pragma GCC unroll 3
  for (std::size_t i = 0; i < slots; ++i) {
    const Jet& row = terms.matrix[slots * test + i];
    const Vec2 gradient = weight * physics::gradient_of(row, trial);
    half[i] = {weight * row[slots * trial], dot(gradient, of_u), dot(gradient, of_v)};
  }
  auto result = half;
#pragma GCC unroll 3
  for (std::size_t j = 0; j < slots; ++j) {
    result[1][j] = dot({half[1][j], half[2][j]}, of_u);
    result[2][j] = dot({half[1][j], half[2][j]}, of_v);
  }
  return result;
}

/// Samples, with their shapes unless those are a fixed table. A copy would point into the original.
// NOLINTNEXTLINE(bugprone-exception-escape): a move stays within the size that Boost checks.
struct Rule {
  /// Most rules live for one element, and two threads would queue for the allocator.
  boost::container::small_vector<Sample, most_shapes> samples;
  std::unique_ptr<const std::vector<Shapes>> shapes;

  auto begin() const { return samples.begin(); }
  auto end() const { return samples.end(); }
};

/// A stretch of the boundary that lies on one element and has one condition. It runs between two
/// points of the reference element, with the face on its left.
struct Side {
  std::size_t element = 0;
  ConditionId condition = 0;
  Vec2 from;
  Vec2 to;
};

/// A point of the reference element on one element.
struct Place {
  std::size_t element = 0;
  Vec2 local;
};

/// A bilinear form on an element's shapes.
class Form {
 public:
  using Block = std::array<Row, most_shapes>;

  explicit Form(std::size_t components);

  std::size_t components() const { return components_; }
  /// As [test shape][trial shape], for a component of each.
  Block& block(std::size_t test, std::size_t trial) { return blocks_[components_ * test + trial]; }
  const Block& block(std::size_t test, std::size_t trial) const {
    return blocks_[components_ * test + trial];
  }
  void add(const Sample& sample, const physics::Terms& terms);
  void add(std::size_t test, std::size_t trial, double factor, const Block& term);

 private:
  std::size_t components_;
  std::array<Block, physics::most_components * physics::most_components> blocks_;
};

/// a(u, v) of a load case over an element; or m(u, v), which is the same for each component.
struct Bilinear {
  physics::Medium medium;
  std::size_t components = 1;
  bool is_mass = false;

  physics::Terms at(Vec2 point) const;
};

/// The elements as small straight-sided cells, for pictures: triangles or quadrilaterals.
struct Cells {
  std::vector<Place> places;  ///< the cells' corners
  std::vector<std::array<std::uint32_t, 3>> triangles;
  std::vector<std::array<std::uint32_t, 4>> quadrilaterals;
  std::vector<int> level;  ///< for each cell: how often it was refined
  std::vector<int> patch;  ///< for each quadrilateral
};

/// Continuous piecewise polynomials on a region.
class Basis {
 public:
  using SideValues = std::function<double(const Side&, const physics::Site&)>;

  virtual ~Basis() = default;

  /// The functions in which fields are solved for.
  virtual std::size_t size() const = 0;
  /// Those, and after them any that only measure the error. Forms are taken on all of them.
  virtual std::size_t full_size() const { return size(); }
  std::size_t element_count() const { return anchors_.size(); }
  /// A point well inside an element.
  Vec2 anchor(std::size_t element) const { return anchors_[element]; }
  /// The functions in an order of elimination that keeps a factor sparse; or none, if the matrix
  /// tells that as well.
  virtual std::vector<int> elimination_order() const = 0;
  /// In the order of their elements.
  std::span<const Side> sides() const { return sides_; }
  std::span<const Side> sides(std::size_t element) const;

  virtual Shapes shapes(Vec2 local, double weight) const = 0;
  virtual Vec2 centre() const = 0;
  /// A point of the reference element near to one that may lie outside it.
  virtual Vec2 clamp(Vec2 local) const = 0;
  virtual std::span<const Shapes> gauss_points() const = 0;
  /// Evenly spread, the corners among them.
  virtual std::span<const Shapes> lattice() const = 0;
  virtual Rule place(std::size_t element, std::span<const Shapes> points) const = 0;
  Rule place_own(std::size_t element, std::vector<Shapes> points) const;
  Rule area_rule(std::size_t element) const { return place(element, gauss_points()); }
  /// For the part of an element inside a zone. Unless overridden, the mesh must follow the zone.
  virtual Rule zone_rule(std::size_t element, const outline::Zone& zone) const;
  Rule side_rule(const Side& side, std::span<const spline::QuadraturePoint> points = {}) const;
  /// A point of the side by which to judge data that jump at its ends.
  Vec2 anchor(const Side& side) const;

  /// Appends the numbers of the element's functions, as far as they are solved for.
  virtual void append_functions(std::size_t element, std::vector<int>& list) const = 0;
  /// The form, plus `extra` if given, on those functions: square, and ordered as a Vector is.
  virtual void matrix(std::size_t element, const Bilinear& form, const Form* extra,
                      std::vector<double>& out) const = 0;
  virtual Local gather(std::size_t element, const Vector& field, std::size_t components) const = 0;
  virtual void scatter(std::size_t element, const Local& moments, std::size_t components,
                       Vector& sums) const = 0;

  /// For each function, whether it is other than zero on these sides.
  virtual std::vector<bool> touching(std::span<const Side> sides) const = 0;
  /// The coefficients with which those functions come closest to the values there.
  virtual Vector fit_along(std::span<const Side> sides, const SideValues& values) const = 0;

  /// For a point outside, a place on the boundary nearby.
  virtual Place locate(Vec2 point) const = 0;
  virtual Cells cells() const = 0;

 protected:
  void set_elements(std::vector<Vec2> anchors, std::vector<Side> sides);

 private:
  std::vector<Vec2> anchors_;
  std::vector<Side> sides_;
  std::vector<std::uint32_t> first_sides_;  ///< for each element, and one more for the end
};

/// A place at which to read fields.
// NOLINTNEXTLINE(bugprone-exception-escape): as for Rule.
class Probe {
 public:
  Probe(const Basis& basis, const Place& place);

  std::size_t element() const { return element_; }
  Vec2 point() const { return sample().point + step_; }
  const Sample& sample() const { return rule_.samples.front(); }
  Jet jet(const Local& field, std::size_t components) const {
    return physics::moved(sample().jet(field, components), step_);
  }
  /// `slope . v` there, for each shape v.
  Local moments(Jet slope, std::size_t components) const;

 private:
  std::size_t element_;
  Rule rule_;
  Vec2 step_;  ///< from the sample to the place
};

}  // namespace defeature::solve
