#include "adapt/paper/corners.h"

#include <limits>
#include <numbers>
#include <set>
#include <string>

#include "defeature/error.h"
#include "outline/polyline.h"

namespace defeature::adapt::paper {
namespace {

// The worth of a corner, where a convex right angle is worth one.
constexpr double pinned_worth = 10;
constexpr double vertex_worth = 0.05;
constexpr double largest_area_worth = 2;
constexpr double equal_sides_worth = 0.5;

struct Candidate {
  Place place;
  Vec2 point;
  double along = 0;  ///< as a share of the perimeter
  double worth = 0;
};

using Choice = std::array<std::size_t, 4>;

double worth_of_turn(Vec2 before, Vec2 after) {
  // A re-entrant corner cannot be mapped, but a cubic side would follow it badly.
  const double right_angles = angle(before, after) / (std::numbers::pi / 2);
  return vertex_worth + std::min(1.0, right_angles > 0 ? right_angles : -0.1 * right_angles);
}

/// Vertices, kinks and, on long edges, points between them.
std::vector<Candidate> find_candidates(const Loop& loop, const std::vector<bool>& pinned) {
  std::vector<double> lengths;
  double perimeter = 0;
  for (const Edge& edge : loop) perimeter += lengths.emplace_back(length(edge.curve));

  std::vector<Candidate> candidates;
  double start = 0;
  for (std::size_t e = 0; e < loop.size(); ++e) {
    const Curve& curve = loop[e].curve;
    const Curve& previous = loop[(e + loop.size() - 1) % loop.size()].curve;
    const double share = lengths[e] / perimeter;
    const auto add = [&](double t, double worth) {
      candidates.push_back({{e, t}, curve.point(t), start + t * share, worth});
    };
    add(0, worth_of_turn(outline::tangent_before(previous, 1), outline::tangent_after(curve, 0)) +
               (pinned[e] ? pinned_worth : 0));
    std::vector<double> stops = outline::kinks(curve);
    stops.push_back(1);
    double from = 0;
    for (const double to : stops) {
      const int parts = 4 * static_cast<int>(std::lround(8 * share * (to - from)));
      for (int i = 1; i < parts; ++i) add(from + (to - from) * i / parts, 0);
      if (to < 1) {
        add(to,
            worth_of_turn(outline::tangent_before(curve, to), outline::tangent_after(curve, to)));
      }
      from = to;
    }
    start += share;
  }
  return candidates;
}

double enclosed_area(std::span<const Candidate> all, const Choice& choice) {
  return cross(all[choice[2]].point - all[choice[0]].point,
               all[choice[3]].point - all[choice[1]].point) /
         2;
}

/// One for four sides of equal length, and zero where a side vanishes.
double evenness(std::span<const Candidate> all, const Choice& choice) {
  double product = 4 * (1 + all[choice[0]].along - all[choice[3]].along);
  for (std::size_t i = 0; i < 3; ++i)
    product *= 4 * (all[choice[i + 1]].along - all[choice[i]].along);
  return product;
}

/// Ascending indices with a high score: from several starts, one index at a time is replaced by
/// the best of all `count`, until none gains.
template <typename Score>
Choice maximise(std::size_t count, Score score) {
  constexpr std::size_t starts = 4;
  constexpr double least_gain = 1e-9;
  Choice best{};
  double best_score = -std::numeric_limits<double>::infinity();
  for (std::size_t start = 0; start < starts; ++start) {
    Choice choice;
    for (std::size_t i = 0; i < 4; ++i) choice[i] = (i * starts + start) * count / (4 * starts);
    double current = score(choice);
    for (bool gained = true; gained;) {
      gained = false;
      for (std::size_t slot = 0; slot < 4; ++slot) {
        const Choice base = choice;
        for (std::size_t index = 0; index < count; ++index) {
          if (std::ranges::find(base, index) != base.end()) continue;
          Choice trial = base;
          trial[slot] = index;
          std::ranges::sort(trial);
          if (const double value = score(trial); value > current + least_gain) {
            choice = trial;
            current = value;
            gained = true;
          }
        }
      }
    }
    if (current > best_score + least_gain) {
      best = choice;
      best_score = current;
    }
  }
  return best;
}

}  // namespace

Corners choose_corners(const Loop& loop, const std::vector<bool>& pinned) {
  if (loop.size() == 4) return {Place{0, 0}, Place{1, 0}, Place{2, 0}, Place{3, 0}};
  const std::vector<Candidate> all = find_candidates(loop, pinned);
  const double area = signed_area(loop);
  const Choice widest =
      maximise(all.size(), [&](const Choice& choice) { return enclosed_area(all, choice) / area; });
  const double largest_area = std::max(enclosed_area(all, widest), 1e-3 * area);
  const Choice best = maximise(all.size(), [&](const Choice& choice) {
    double score = largest_area_worth * enclosed_area(all, choice) / largest_area +
                   equal_sides_worth * evenness(all, choice);
    for (const std::size_t index : choice) score += all[index].worth;
    return score;
  });
  return {all[best[0]].place, all[best[1]].place, all[best[2]].place, all[best[3]].place};
}

Corners corners_at_edges(const Loop& loop, std::span<const std::size_t> edges) {
  const std::set<std::size_t> sorted(edges.begin(), edges.end());
  if (edges.size() != 4 || sorted.size() != 4) {
    throw UsageError("the corners must be the numbers of four different edges");
  }
  Corners corners;
  auto corner = corners.begin();
  for (const std::size_t number : sorted) {
    if (number < 1 || number > loop.size()) {
      throw UsageError("there is no edge " + std::to_string(number) +
                       " to start at a corner: the face has edges 1 to " +
                       std::to_string(loop.size()));
    }
    *corner++ = {number - 1, 0};
  }
  return corners;
}

}  // namespace defeature::adapt::paper
