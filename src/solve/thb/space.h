#pragma once

#include <cstddef>
#include <cstdint>
#include <future>
#include <mutex>
#include <span>
#include <vector>

#include "mapping/multipatch.h"
#include "outline/box_tree.h"
#include "solve/basis.h"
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

/// The THB bases of all patches, glued along the interfaces into one continuous basis. The shapes
/// of an element are the Bernstein polynomials.
class Space final : public Basis {
 public:
  /// The meshes must refine the geometry's own, and match along its interfaces.
  Space(const mapping::MultiPatch& geometry, const Meshes& meshes,
        std::launch side_work = std::launch::deferred);

  /// Patch after patch.
  const std::vector<Element>& elements() const { return elements_; }
  const spline::Cell& cell(std::size_t element) const;
  /// True if the element reaches from one side of its patch to the opposite one.
  bool spans_patch(std::size_t element) const;
  /// The element of a cell that is active.
  std::size_t element_of(std::size_t patch, const spline::Cell& cell) const;
  /// The Bezier coefficients of each of the element's functions.
  std::vector<Bicubic<double>> functions(std::size_t element) const;

  std::size_t size() const override { return size_; }
  std::vector<int> elimination_order() const override;
  Shapes shapes(Vec2 local, double weight) const override;
  Vec2 centre() const override { return {0.5, 0.5}; }
  Vec2 clamp(Vec2 local) const override {
    return {std::clamp(local.x, 0.0, 1.0), std::clamp(local.y, 0.0, 1.0)};
  }
  std::span<const Shapes> gauss_points() const override;
  std::span<const Shapes> lattice() const override;
  Rule place(std::size_t element, std::span<const Shapes> points) const override;
  Rule zone_rule(std::size_t element, const outline::Zone& zone) const override;
  void append_functions(std::size_t element, std::vector<int>& list) const override;
  /// Throws NumericalError if the map is folded at a Gauss point.
  void matrix(std::size_t element, const Bilinear& bilinear, const Form* extra,
              std::vector<double>& out) const override;
  Local gather(std::size_t element, const Vector& field, std::size_t components) const override;
  void scatter(std::size_t element, const Local& moments, std::size_t components,
               Vector& sums) const override;
  std::vector<bool> touching(std::span<const Side> sides) const override;
  Vector fit_along(std::span<const Side> sides, const SideValues& values) const override;
  Place locate(Vec2 point) const override;
  Cells cells() const override;

 private:
  struct Patch {
    spline::ThbBasis basis;
    std::size_t first_element = 0;
    std::size_t first_function = 0;
  };

  /// A rectangle along a cell's longer direction that holds the cell. Around a thin cell that lies
  /// askew it is far tighter than an upright box.
  struct TurnedBox {
    Vec2 axis;
    Box2 extent;

    explicit TurnedBox(const spline::BezierNet& net);
    Vec2 turned(Vec2 point) const { return {dot(axis, point), cross(axis, point)}; }
    double distance_to(Vec2 point) const;
  };

  void place_elements(std::size_t patch, const spline::ThbPatch& geometry);
  void glue(std::span<const mapping::Interface> interfaces);
  void add_sides(const mapping::BoundarySide& boundary, std::vector<Side>& sides) const;
  /// The functions of an element, by their numbers in the patch.
  spline::CellBasis local(std::size_t element) const;
  /// From those numbers to the numbers in the space.
  std::span<const std::uint32_t> numbers(std::size_t element) const;
  /// From the element's B-splines to Bezier form, in u and in v.
  std::array<spline::Matrix4, 2> extraction(std::size_t element) const;

  std::vector<Patch> patches_;
  std::vector<Element> elements_;
  std::vector<std::uint32_t> numbers_;  ///< for each function of each patch
  std::size_t size_ = 0;
  mutable std::once_flag planted_;  ///< most meshes are refined before anything is looked up
  mutable std::vector<TurnedBox> boxes_;
  mutable outline::BoxTree tree_;
};

}  // namespace defeature::solve::thb
