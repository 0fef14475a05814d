#include "cad/drawing/span_tree.h"

#include <algorithm>
#include <array>
#include <optional>

namespace defeature::cad {
namespace {

using Range = Gauge::Range;

/// The tracks by which a group is judged. A smaller group is simply halved.
constexpr std::size_t sample_size = 9;
using Sample = std::array<Range, sample_size>;

/// Where tracks are longer than this share of their spread, halving leaves halves that overlap.
constexpr double crowded = 0.06;

/// Wide tracks are set apart only from at least this share of others, which bounds the depth.
constexpr double least_share_of_narrow = 0.25;

double width(Range range) { return range.high - range.low; }
double middle(Range range) { return (range.low + range.high) / 2; }
Range hull(Range a, Range b) { return {std::min(a.low, b.low), std::max(a.high, b.high)}; }

/// Twice the distance between the quartiles, so that a few strays do not count.
double spread_of(Sample sample) {
  std::ranges::sort(sample, {}, middle);
  return 2 * (middle(sample[3 * sample_size / 4]) - middle(sample[sample_size / 4]));
}

/// The median width over the spread.
double crowding_of(Sample sample) {
  std::ranges::nth_element(sample, sample.begin() + sample_size / 2, {}, width);
  return width(sample[sample_size / 2]) / spread_of(sample);
}

}  // namespace

struct SpanTree::Leaf {
  Box2 box;
  Range levels;  ///< by which its group is being divided
  std::uint32_t track = 0;
};

SpanTree::SpanTree(std::vector<Track> tracks, double reach)
    : tracks_(std::move(tracks)), reach_(reach) {
  std::vector<Leaf> leaves;
  leaves.reserve(tracks_.size());
  for (const Track& track : tracks_)
    leaves.push_back({track.bounds(), {}, static_cast<std::uint32_t>(leaves.size())});
  nodes_.reserve(2 * leaves.size());
  if (!leaves.empty()) build(leaves);
}

bool SpanTree::may_meet(const Probe& probe, const Node& node) const {
  const auto reaches = [&](const auto& shape) {
    return probe.levels.overlaps(probe.gauge.range(shape));
  };
  if (node.size == 1) {
    const Track& other = tracks_[node.last];
    return reaches(other) && !are_apart(other, probe.track, reach_);
  }
  if (!reaches(node.box)) return false;
  if (node.band == no_band) return true;
  const Band& band = bands_[node.band];
  return band.levels.overlaps(band.gauge.range(probe.track)) &&
         (!band.gauge.is_straight() || reaches(band.core));
}

/// Also gives the leaves their levels.
SpanTree::Band SpanTree::band_of(std::span<Leaf> leaves, const Gauge& gauge) const {
  Band band{gauge, gauge.range(tracks_[leaves[0].track])};
  for (Leaf& leaf : leaves) {
    leaf.levels = gauge.range(tracks_[leaf.track], reach_);
    band.levels = hull(band.levels, leaf.levels);
  }
  if (!gauge.is_straight()) return band;
  const Gauge lengthwise(gauge.origin() + middle(band.levels) * gauge.normal(),
                         left_of(gauge.normal()));
  Range ends = lengthwise.range(tracks_[leaves[0].track]);
  for (const Leaf& leaf : leaves) ends = hull(ends, lengthwise.range(tracks_[leaf.track]));
  band.core = {{lengthwise.origin() + ends.low * lengthwise.normal(),
                lengthwise.origin() + ends.high * lengthwise.normal()},
               width(band.levels) / 2};
  return band;
}

void SpanTree::build(std::span<Leaf> leaves) {
  if (leaves.size() == 1) return nodes_.push_back({leaves[0].box, 1, leaves[0].track});
  Node node{.size = static_cast<std::uint32_t>(2 * leaves.size() - 1)};
  for (const Leaf& leaf : leaves) {
    node.box.add(leaf.box);
    node.last = std::max(node.last, leaf.track);
  }
  const std::size_t first = divide(leaves, node);
  nodes_.push_back(node);
  build(leaves.first(first));
  build(leaves.subspan(first));
}

/// Puts the leaves of a node into two groups, and gives the size of the first.
std::size_t SpanTree::divide(std::span<Leaf> leaves, Node& node) {
  const Vec2 sides = node.box.high - node.box.low;
  const auto axis = sides.x > sides.y ? &Vec2::x : &Vec2::y;
  for (Leaf& leaf : leaves)
    leaf.levels = {leaf.box.low.*axis - reach_, leaf.box.high.*axis + reach_};
  const auto sample = [&](auto levels_of) {
    Sample found;
    for (std::size_t i = 0; i < sample_size; ++i)
      found[i] = levels_of(leaves[(2 * i + 1) * leaves.size() / (2 * sample_size)]);
    return found;
  };
  const auto present_levels = [](const Leaf& leaf) { return leaf.levels; };
  if (leaves.size() >= sample_size) {
    std::optional<Gauge> best;
    double least = crowding_of(sample(present_levels));
    for (const Leaf* model : {&leaves.front(), &leaves[leaves.size() / 2], &leaves.back()}) {
      if (least <= crowded) break;
      const Gauge gauge = Gauge::along(tracks_[model->track]);
      const double crowding = crowding_of(
          sample([&](const Leaf& leaf) { return gauge.range(tracks_[leaf.track], reach_); }));
      if (crowding < least) best = gauge;
      least = std::min(least, crowding);
    }
    if (best && !best->is_straight()) {
      // Curves stray from the levels of one that is far off, so the gauge is that of the middle
      // one.
      band_of(leaves, *best);
      best = Gauge::along(tracks_[leaves[halve(leaves)].track]);
    }
    if (best) {
      node.band = static_cast<std::uint32_t>(bands_.size());
      bands_.push_back(band_of(leaves, *best));
      if (!best->is_straight()) return halve(leaves);
    }
    // Tracks that reach across the whole group would spoil every part of it that they fell into.
    const double spread = spread_of(sample(present_levels));
    const auto wide = std::ranges::partition(
        leaves, [&](const Leaf& leaf) { return width(leaf.levels) <= spread; });
    const std::size_t narrow = leaves.size() - wide.size();
    if (!wide.empty() &&
        static_cast<double>(narrow) >= least_share_of_narrow * static_cast<double>(leaves.size()))
      return narrow;
  }
  return halve(leaves);
}

std::size_t SpanTree::halve(std::span<Leaf> leaves) {
  const std::size_t half = leaves.size() / 2;
  std::ranges::nth_element(leaves, leaves.begin() + static_cast<std::ptrdiff_t>(half), {},
                           [](const Leaf& leaf) { return middle(leaf.levels); });
  return half;
}

}  // namespace defeature::cad
