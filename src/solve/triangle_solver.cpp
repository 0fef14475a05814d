#include "solve/triangle_solver.h"

#include <numeric>

#include "outline/box_tree.h"
#include "outline/polyline.h"
#include "solve/triangles/mesher.h"
#include "solve/triangles/ordering.h"
#include "solve/triangles/refinement.h"
#include "solve/triangles/system.h"

namespace defeature::solve {
namespace {

using namespace triangles;

constexpr std::size_t most_triangles = 400'000;
constexpr int most_rounds = 40;

class TriangleSolution final : public Solution {
 public:
  TriangleSolution(Mesh mesh, Space space, Fields fields, double error)
      : mesh_(std::move(mesh)),
        space_(std::move(space)),
        fields_(std::move(fields)),
        error_(error) {
    std::vector<Box2> boxes;
    for (Index t = 0; t < mesh_.triangles.size(); ++t) boxes.push_back(outline::bounds(corners(t)));
    tree_ = outline::BoxTree(boxes);
  }

  double quantity() const override { return fields_.quantity; }
  double discretisation_error() const override { return error_; }
  std::size_t unknowns() const override { return fields_.unknowns; }

  FieldSample at(Vec2 point) const override {
    const auto nearest = tree_.nearest(point, [&](std::size_t t) {
      const auto c = corners(static_cast<Index>(t));
      double gap = std::numeric_limits<double>::infinity();
      for (std::size_t i = 0; i < 3; ++i) {
        const outline::Segment side{c[i], c[(i + 1) % 3]};
        if (cross(side.to - side.from, point - side.from) < 0) {
          gap = std::min(gap, side.distance_to(point));
        }
      }
      return std::isfinite(gap) ? gap : 0;
    });
    const auto triangle = static_cast<Index>(nearest.item);
    const TriangleMap map = mesh_.map(triangle);
    return sample(triangle, map, map.invert(point));
  }

  FieldMesh mesh() const override {
    FieldMesh result;
    for (Index t = 0; t < mesh_.triangles.size(); ++t) append_cells(t, result);
    return result;
  }

 private:
  std::array<Vec2, 3> corners(Index triangle) const {
    const auto& c = mesh_.triangles[triangle].corners;
    return {mesh_.points[c[0]], mesh_.points[c[1]], mesh_.points[c[2]]};
  }

  FieldSample sample(Index triangle, const TriangleMap& map, Reference at) const {
    const Space::Local local = space_.local(mesh_, triangle);
    const Shapes shapes(at);
    const TriangleMap::Jet jet = map(at);
    const auto u = local.gather(fields_.state);
    const auto p = local.gather(fields_.adjoint);
    return {value_at(shapes, u), value_at(shapes, p), jet.gradient(slope_at(shapes, u)),
            jet.gradient(slope_at(shapes, p))};
  }

  /// Draws a triangle as nine, on its cubic lattice.
  void append_cells(Index triangle, FieldMesh& out) const {
    constexpr std::uint32_t n = 3;
    const TriangleMap map = mesh_.map(triangle);
    for (std::uint32_t row = 0; row <= n; ++row) {
      for (std::uint32_t column = 0; column + row <= n; ++column) {
        const Reference at = Vec2{1.0 * column, 1.0 * row} / n;
        const TriangleMap::Jet jet = map(at);
        const FieldSample field = sample(triangle, map, at);
        const auto here = static_cast<std::uint32_t>(out.points.size());
        out.points.push_back(jet.point);
        out.state.push_back(field.state);
        out.adjoint.push_back(field.adjoint);
        out.jacobian.push_back(jet.determinant() / (norm(jet.by_x) * norm(jet.by_y)));
        const std::uint32_t above = here + n + 1 - row;
        if (column + row < n) out.triangles.push_back({here, here + 1, above});
        if (column + row + 1 < n) out.triangles.push_back({here + 1, above + 1, above});
      }
    }
    out.level.resize(out.triangles.size(), mesh_.triangles[triangle].level);
  }

  Mesh mesh_;
  Space space_;
  Fields fields_;
  double error_;
  outline::BoxTree tree_;
};

}  // namespace

std::unique_ptr<Solution> solve_on_triangles(const outline::Domain& domain,
                                             const problem::Physics& physics, Accuracy accuracy) {
  // Data that vary need enough quadrature points to be seen at all.
  Mesh mesh = make_mesh(domain, physics.uniform_data() ? 0.12 : 0.06);
  const std::size_t limit = std::max(most_triangles, 2 * mesh.triangles.size());
  for (int round = 1;; ++round) {
    order_spatially(mesh);
    Space space(mesh);
    Fields fields = solve_fields(mesh, space, physics);
    const double error = std::accumulate(fields.errors.begin(), fields.errors.end(), 0.0);
    // A quantity that cancels to zero has no relative accuracy to reach.
    const double allowed = std::max(accuracy.allowed(fields.quantity), 1e-9 * fields.magnitude);
    const std::size_t count = mesh.triangles.size();
    if (error > allowed && round < most_rounds) {
      refine(mesh, physics, fields, 0.4 * allowed, std::min(limit, 4 * count + 2000));
    }
    if (mesh.triangles.size() == count) {
      return std::make_unique<TriangleSolution>(std::move(mesh), std::move(space),
                                                std::move(fields), error);
    }
  }
}

}  // namespace defeature::solve
