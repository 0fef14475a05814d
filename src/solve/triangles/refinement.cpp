#include "solve/triangles/refinement.h"

#include <numeric>
#include <queue>

#include "outline/polyline.h"
#include "physics/corner.h"

namespace defeature::solve::triangles {
namespace {

/// Where the fields are smooth, each half of a triangle has this share of its error: a sixteenth
/// in theory, and more on coarse meshes.
constexpr double smooth_share = 0.1;
/// Along a jump in the data it falls more slowly.
constexpr double rough_share = 0.22;
/// Beyond this, points would be too close for their coordinates' digits.
constexpr int deepest_level = 60;
/// A further round would cost as much as the whole mesh, so this share of it is always added,
/// unless the error is expected to fall to this share of the target.
constexpr double least_growth = 0.05;
constexpr double ample_share = 0.1;

/// For each point, the share of the error that stays with the half that touches it. At a corner
/// the fields grow as r^exponent, and the error is the triangle's area to that power.
std::vector<double> corner_shares(const Mesh& mesh, const physics::Model& model) {
  std::vector<Index> arriving(mesh.points.size(), none);
  std::vector<Index> leaving(mesh.points.size(), none);
  for (const Triangle& triangle : mesh.triangles) {
    for (std::size_t side = 0; side < 3; ++side) {
      if (triangle.neighbours[side] != none) continue;
      leaving[triangle.corners[side]] = arriving[triangle.corners[(side + 1) % 3]] =
          triangle.rims[side];
    }
  }
  std::vector<double> shares(mesh.points.size(), smooth_share);
  for (std::size_t point = 0; point < shares.size(); ++point) {
    if (arriving[point] == none || leaving[point] == none) continue;
    const Rim& in = mesh.rims[arriving[point]];
    const Rim& out = mesh.rims[leaving[point]];
    const outline::DomainEdge& before = mesh.edges[in.edge];
    const outline::DomainEdge& after = mesh.edges[out.edge];
    // Within a line or a conic there is no corner.
    if (in.edge == out.edge && in.to < 1 &&
        (before.curve.poles().size() == 2 || !before.curve.weights().empty()))
      continue;
    const double exponent = physics::least_exponent(
        model, {mesh.points[point], outline::tangent_before(before.curve, in.to),
                outline::tangent_after(after.curve, out.from), before.condition, after.condition});
    shares[point] = std::max(smooth_share, std::exp2(-exponent));
  }
  return shares;
}

}  // namespace

void refine(Mesh& mesh, const physics::Model& model, Demand demand, std::vector<bool> rough,
            std::size_t most_triangles) {
  std::vector<double>& errors = demand.indicators;
  const std::vector<double> shares = corner_shares(mesh, model);
  const auto share_of = [&](Index triangle) {
    double share = smooth_share;
    for (const Index point : mesh.triangles[triangle].corners) {
      if (point < shares.size()) share = std::max(share, shares[point]);
    }
    return share;
  };
  std::priority_queue<std::pair<double, Index>> worst;
  for (Index t = 0; t < errors.size(); ++t) worst.emplace(errors[t], t);
  double total = std::accumulate(errors.begin(), errors.end(), 0.0);

  const auto on_split = [&](Index kept, Index added) {
    const double before = errors[kept];
    double first = share_of(kept);
    double second = share_of(added);
    rough.push_back(rough[kept]);
    if (rough[kept]) {
      first = second = rough_share;
    } else if (first > smooth_share && second > smooth_share) {
      first /= 2;
      second /= 2;
    } else if (first > smooth_share || second > smooth_share) {
      (first > second ? second : first) /= 4;
    }
    errors[kept] = first * before;
    errors.push_back(second * before);
    total += (first + second - 1) * before;
    worst.emplace(errors[kept], kept);
    worst.emplace(errors[added], added);
  };
  const double cheap_count = (1 + least_growth) * static_cast<double>(mesh.triangles.size());
  const auto target = [&] {
    return (static_cast<double>(mesh.triangles.size()) < cheap_count ? ample_share : 1) *
           demand.target;
  };
  while (total > target() && mesh.triangles.size() < most_triangles && !worst.empty()) {
    const auto [error, triangle] = worst.top();
    worst.pop();
    if (error != errors[triangle]) continue;
    if (error == 0) break;
    if (mesh.triangles[triangle].level < deepest_level) {
      mesh.bisect(triangle, on_split);
    } else {
      total -= error;
    }
  }
}

}  // namespace defeature::solve::triangles
