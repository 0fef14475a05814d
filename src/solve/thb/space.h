#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "mapping/multipatch.h"
#include "solve/thb/cell_map.h"

namespace defeature::solve::thb {

/// A mesh for each patch.
using Meshes = std::vector<spline::HierarchicalMesh>;

/// An active cell of one patch.
struct Element {
  std::size_t patch = 0;
  std::size_t cell = 0;  ///< its number in the patch's basis
  CellMap map;
};

/// The part of an element's side that has one boundary condition.
struct Rim {
  std::size_t element = 0;
  spline::Side side = spline::Side::west;
  outline::ConditionId condition = 0;
  double from = 0;  ///< in the element's own parameter
  double to = 1;
};

/// A scalar field as its Bezier coefficients on each element.
using Field = std::vector<Bicubic<double>>;

/// The THB bases of all patches, glued along the interfaces into one continuous basis.
class Space {
 public:
  /// The meshes must refine the geometry's own, and match along its interfaces.
  Space(const mapping::MultiPatch& geometry, const Meshes& meshes);

  std::size_t size() const { return size_; }
  /// Patch after patch.
  const std::vector<Element>& elements() const { return elements_; }
  const spline::Cell& cell(std::size_t element) const;
  /// True if the element reaches from one side of its patch to the opposite one.
  bool spans_patch(std::size_t element) const;
  /// The element of a cell that is active.
  std::size_t element_of(std::size_t patch, const spline::Cell& cell) const;
  /// In the order of their elements.
  const std::vector<Rim>& rims() const { return rims_; }
  std::span<const Rim> rims(std::size_t element) const;

  /// The functions of an element, by their numbers in the patch.
  spline::CellBasis local(std::size_t element) const;
  /// From those numbers to the numbers in the space.
  std::span<const std::uint32_t> numbers(std::size_t element) const;
  /// From the element's B-splines to Bezier form, in u and in v.
  std::array<spline::Matrix4, 2> extraction(std::size_t element) const;
  /// The Bezier coefficients of each of the element's functions.
  std::vector<Bicubic<double>> functions(std::size_t element) const;

  Field field(std::span<const double> coefficients) const;
  /// Given a linear form's values on an element's Bernstein polynomials, adds its value on each
  /// function of the space to `sums`.
  void add_moments(std::size_t element, const Bicubic<double>& moments,
                   std::span<double> sums) const;

 private:
  struct Patch {
    spline::ThbBasis basis;
    std::size_t first_element = 0;
    std::size_t first_function = 0;
  };

  void add_elements(const spline::ThbPatch& geometry);
  void glue(std::span<const mapping::Interface> interfaces);
  void add_rims(const mapping::BoundarySide& boundary);

  std::vector<Patch> patches_;
  std::vector<Element> elements_;
  std::vector<Rim> rims_;
  std::vector<std::uint32_t> numbers_;  ///< for each function of each patch
  std::size_t size_ = 0;
};

}  // namespace defeature::solve::thb
