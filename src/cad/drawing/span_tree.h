#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "cad/drawing/track.h"

namespace defeature::cad {

/// Finds the tracks near a track. Boxes alone will not do, since those of slanted lines side by
/// side, or of nested curves, overlap by the thousand. So such a family is sorted by a gauge that
/// runs along it, and each group of it knows the band of levels that it takes up.
class SpanTree {
 public:
  SpanTree() = default;
  SpanTree(std::vector<Track> tracks, double reach);

  const Track& track(std::size_t index) const { return tracks_[index]; }

  /// Calls `visit(index)` for all tracks from `first` on that are within the reach of `track`, and
  /// for a few others. Gives the work done: the number of nodes that their boxes could not rule
  /// out.
  template <typename Visit>
  std::size_t near(const Track& track, Visit visit, std::size_t first = 0) const {
    const Gauge gauge = Gauge::along(track);
    const Probe probe{track, gauge, gauge.range(track, reach_)};
    const Box2 box = track.bounds().grown(reach_);
    std::size_t glances = 0;
    for (std::size_t i = 0; i < nodes_.size();) {
      const Node& node = nodes_[i];
      const bool overlaps = node.last >= first && node.box.overlaps(box);
      const bool hit = overlaps && may_meet(probe, node);
      if (hit && node.size == 1) visit(std::size_t{node.last});
      glances += overlaps ? 1 : 0;
      i += hit ? 1 : node.size;
    }
    return glances;
  }

 private:
  static constexpr std::uint32_t no_band = UINT32_MAX;

  /// Nodes are stored depth first, so that a subtree is `size` consecutive nodes.
  struct Node {
    Box2 box;
    std::uint32_t size = 1;
    std::uint32_t last = 0;  ///< the greatest index of its tracks
    std::uint32_t band = no_band;
  };
  struct Band {
    Gauge gauge;
    Gauge::Range levels;
    Track core;  ///< of a straight band: its middle line, with half its width for the slack
  };
  struct Probe {
    const Track& track;
    Gauge gauge;
    Gauge::Range levels;
  };
  struct Leaf;

  bool may_meet(const Probe& probe, const Node& node) const;
  Band band_of(std::span<Leaf> leaves, const Gauge& gauge) const;
  void build(std::span<Leaf> leaves);
  std::size_t divide(std::span<Leaf> leaves, Node& node);
  static std::size_t halve(std::span<Leaf> leaves);

  std::vector<Track> tracks_;
  double reach_ = 0;
  std::vector<Node> nodes_;
  std::vector<Band> bands_;
};

}  // namespace defeature::cad
