#include "layout/geometry_checks.h"

#include "mapping/certificate.h"
#include "outline/box_tree.h"
#include "outline/polyline.h"

namespace defeature::test {
namespace {

/// Distances to a face's edges, by chords that sag far less than any tolerance in question.
class EdgeDistance {
 public:
  explicit EdgeDistance(const Face& face) {
    std::vector<Box2> boxes;
    const double sag = 5e-8 * model_bounds(face).diagonal();
    for (const Loop& loop : face.loops) {
      const std::vector<Vec2> ring = outline::flatten(loop, {.sag = sag});
      for (std::size_t i = 0; i < ring.size(); ++i) {
        chords_.push_back({ring[i], ring[(i + 1) % ring.size()]});
        boxes.push_back(chords_.back().bounds());
      }
    }
    tree_ = outline::BoxTree(boxes);
  }

  double operator()(Vec2 point) const {
    return tree_.nearest(point, [&](std::size_t i) { return chords_[i].distance_to(point); })
        .distance;
  }

 private:
  std::vector<outline::Segment> chords_;
  outline::BoxTree tree_;
};

double area_of(const spline::ThbPatch& patch) {
  using spline::Side;
  return signed_area(Loop{{patch.side_curve(Side::south)},
                          {patch.side_curve(Side::east)},
                          {patch.side_curve(Side::north).reversed()},
                          {patch.side_curve(Side::west).reversed()}});
}

}  // namespace

GeometryMeasures measure(const mapping::MultiPatch& geometry, const Face& face) {
  GeometryMeasures result;
  for (const spline::ThbPatch& patch : geometry.patches) {
    const mapping::Certificate certificate = mapping::certify(patch);
    result.certified = result.certified && certificate.valid();
    result.min_scaled_jacobian =
        std::min(result.min_scaled_jacobian, certificate.min_scaled_jacobian);
    result.area += area_of(patch);
  }
  std::vector<int> uses(4 * geometry.patches.size());
  const auto use = [&](mapping::PatchSide where) {
    ++uses[4 * where.patch + static_cast<std::size_t>(where.side)];
    return geometry.patches[where.patch].side_curve(where.side);
  };
  for (const mapping::Interface& interface : geometry.interfaces) {
    mapping::shared_functions(interface, geometry.patches[interface.first.patch].basis,
                              geometry.patches[interface.second.patch].basis);
    const Curve first = use(interface.first);
    const Curve second = use(interface.second);
    for (const double t : {0.0, 0.13, 0.5, 0.77, 1.0}) {
      const double gap = distance(first.point(t), second.point(interface.reversed ? 1 - t : t));
      result.interface_gap = std::max(result.interface_gap, gap);
    }
  }
  const EdgeDistance to_edges(face);
  for (const mapping::BoundarySide& boundary : geometry.boundaries) {
    const Curve side = use(boundary.where);
    const std::vector<double> breaks = side.breaks();
    for (std::size_t i = 1; i < breaks.size(); ++i) {
      for (const double share : {0.0, 0.15, 0.37, 0.5, 0.85}) {
        const Vec2 point = side.point(breaks[i - 1] + share * (breaks[i] - breaks[i - 1]));
        result.boundary_error = std::max(result.boundary_error, to_edges(point));
      }
    }
  }
  result.sides_used_once = std::ranges::all_of(uses, [](int count) { return count == 1; });
  return result;
}

}  // namespace defeature::test
