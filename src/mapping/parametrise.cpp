#include "mapping/parametrise.h"

#include <utility>

#include "defeature/error.h"
#include "linalg/share_out.h"
#include "mapping/layout/first_layout.h"
#include "mapping/layout/improve.h"
#include "mapping/layout/patch_map.h"
#include "mapping/layout/patterns.h"
#include "mapping/layout/quality.h"

namespace defeature::mapping {
namespace {

using layout::Layout;
using layout::MeasuredLoop;
using layout::Purpose;

/// A stress at a wall feels the slope of the fit. At the usual tolerance that costs 5e-4 of it, and
/// at this share of that, 3e-5.
constexpr double watched_share = 0.02;
/// A joint that turns by less than this many radians may lie inside a side. One that is barely
/// convex would make a poor corner of a patch, and does the solution no harm.
constexpr double smooth_reentrant_turn = 0.05;
constexpr double smooth_convex_turn = 0.35;
/// One patch serves if its scaled Jacobian is nowhere below this.
constexpr double least_single_quality = 0.05;
constexpr int most_attempts = 6;
/// How far the boundary may lie from the outline, as shares of the size and of the area. A solve
/// may multiply both by its accuracy over the second, up to the third: the misses of a fit by least
/// squares change sign, so the areas agree over ten times as well as these bounds say.
constexpr double size_share = 1e-6;
constexpr double area_share = 1e-5;
constexpr double most_slack = 50;

/// How far the boundary may lie from the outline.
double boundary_tolerance(const outline::Domain& domain) {
  Box2 box;
  double perimeter = 0;
  double area = 0;
  for (const auto& edges : domain.loops) {
    Loop loop;
    for (const outline::DomainEdge& edge : edges) {
      loop.push_back({edge.curve});
      perimeter += length(edge.curve);
      for (int k = 0; k < 8; ++k) box.add(edge.curve.point(k / 8.0));
    }
    area += signed_area(loop);
  }
  if (!(area > 0)) throw NumericalError("the outline encloses no area");
  // The longer side of any box is no more than the size, however the face lies in the model.
  const double size = std::max(box.high.x - box.low.x, box.high.y - box.low.y);
  return std::min(size_share * size, area_share * area / perimeter);
}

std::vector<double> corners_of(const MeasuredLoop& contour) {
  std::vector<double> corners;
  for (const layout::SmoothRun& piece : contour.pieces()) {
    if (piece.forced || piece.turn < -smooth_reentrant_turn || piece.turn > smooth_convex_turn) {
      corners.push_back(piece.start);
    }
  }
  return corners;
}

struct Attempt {
  MultiPatch geometry;
  double min_scaled_jacobian = 1;
  std::vector<std::size_t> unmapped;  ///< quadrilaterals; `geometry` is whole if there are none
};

/// How to map the quadrilaterals of a layout.
struct Mapping {
  double tolerance = 0;
  Purpose purpose = Purpose::writing;
  std::vector<bool> watched;
  std::launch side_work = std::launch::deferred;
};

std::optional<CertifiedPatch> map_plan(const layout::PatchPlan& plan, const Mapping& how) {
  const bool is_watched = std::ranges::any_of(plan.outline, [&](const auto& side) {
    return side && side->condition() < how.watched.size() && how.watched[side->condition()];
  });
  return layout::map_patch(plan, (is_watched ? watched_share : 1) * how.tolerance, how.purpose);
}

Attempt map_layout(const Layout& quads, const Mapping& how) {
  layout::Blueprint blueprint = layout::make_blueprint(quads, how.purpose);
  std::vector<std::optional<CertifiedPatch>> maps(blueprint.patches.size());
  linalg::share_out(maps.size(), how.side_work, [&](std::size_t patch) {
    maps[patch] = map_plan(blueprint.patches[patch], how);
  });
  Attempt attempt{{{}, std::move(blueprint.interfaces), {}}};
  for (std::size_t patch = 0; patch < maps.size(); ++patch) {
    const layout::PatchPlan& plan = blueprint.patches[patch];
    std::optional<CertifiedPatch>& map = maps[patch];
    if (!map) {
      attempt.unmapped.push_back(patch);
      continue;
    }
    attempt.geometry.patches.push_back(std::move(map->patch));
    attempt.min_scaled_jacobian = std::min(attempt.min_scaled_jacobian, map->min_scaled_jacobian);
    for (const spline::Side side : spline::all_sides) {
      if (const auto& outline = plan.outline[static_cast<std::size_t>(side)]) {
        attempt.geometry.boundaries.push_back({{patch, side}, outline->condition()});
      }
    }
  }
  if (attempt.unmapped.empty()) match_interfaces(attempt.geometry);
  return attempt;
}

/// Makes it costly for the next layout not to split a quadrilateral's sides on the outline.
void ban_sides(const Layout& failed, const layout::Quad& quad,
               std::vector<MeasuredLoop>& contours) {
  for (std::size_t k = 0; k < 4; ++k) {
    if (!quad.on_outline[k]) continue;
    const layout::Vertex& from = failed.vertices[quad.corners[k]];
    MeasuredLoop& contour = contours[static_cast<std::size_t>(from.contour - contours.data())];
    const double to = contour.unwrapped(from.at, failed.vertices[quad.after(k)].at);
    const double margin = (to - from.at) / 5;
    contour.ban(from.at + margin, to - margin);
  }
}

MultiPatch find_patches(const outline::Domain& domain, const Mapping& how) {
  std::vector<MeasuredLoop> contours;
  std::vector<std::vector<double>> pins;
  pins.reserve(domain.loops.size());
  for (const auto& loop : domain.loops) {
    pins.push_back(corners_of(contours.emplace_back(loop, how.tolerance / 2)));
  }
  if (const auto whole = contours.size() == 1 ? layout::one_patch(contours[0]) : std::nullopt) {
    Attempt attempt = map_layout(*whole, how);
    if (attempt.unmapped.empty() && attempt.min_scaled_jacobian >= least_single_quality) {
      return std::move(attempt.geometry);
    }
  }
  const Layout first = layout::first_layout(contours, pins);
  Layout quads = layout::improve(first, how.purpose);
  if (const auto round = contours.size() == 1 && pins[0].empty() ? layout::core_and_rim(contours[0])
                                                                 : std::nullopt) {
    Layout rival = layout::improve(*round);
    if (layout::cost(rival) < layout::cost(quads)) quads = std::move(rival);
  }
  for (int count = 1; count <= most_attempts; ++count) {
    Attempt attempt = map_layout(quads, how);
    if (attempt.unmapped.empty()) return std::move(attempt.geometry);
    for (const std::size_t quad : attempt.unmapped) ban_sides(quads, quads.quads[quad], contours);
    // The last resort is the first layout itself, whose sides are all but straight.
    quads = count + 1 < most_attempts ? layout::improve(quads) : first;
  }
  throw NumericalError("no patches with a positive Jacobian were found for the outline");
}

}  // namespace

MultiPatch parametrise(const outline::Domain& domain) {
  return find_patches(domain, {boundary_tolerance(domain)});
}

MultiPatch parametrise_for_solve(const outline::Domain& domain, double accuracy,
                                 const std::vector<bool>& watched, std::launch side_work) {
  const double slack = std::ranges::count(watched, true) > 0
                           ? 1
                           : std::clamp(accuracy / area_share, 1.0, most_slack);
  MultiPatch geometry = find_patches(
      domain, {slack * boundary_tolerance(domain), Purpose::solving, watched, side_work});
  geometry.is_rough = true;
  return geometry;
}

}  // namespace defeature::mapping
