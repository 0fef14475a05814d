#include "outline/crossings.h"

#include "outline/box_tree.h"
#include "outline/polyline.h"

namespace defeature::outline {

std::vector<Crossing> find_crossings(std::span<const std::vector<Vec2>> rings, double clearance) {
  std::vector<ChordId> ids;
  std::vector<Segment> chords;
  std::vector<Box2> boxes;
  for (std::size_t r = 0; r < rings.size(); ++r) {
    for (std::size_t i = 0; i < rings[r].size(); ++i) {
      ids.push_back({r, i});
      chords.push_back({rings[r][i], rings[r][(i + 1) % rings[r].size()]});
      boxes.push_back(chords.back().bounds());
    }
  }
  const BoxTree tree(boxes);
  std::vector<Crossing> found;
  for (std::size_t a = 0; a < ids.size(); ++a) {
    tree.overlapping(boxes[a].grown(clearance), [&](std::size_t b) {
      if (b <= a) return;
      const bool neighbours =
          ids[a].ring == ids[b].ring && (b - a == 1 || b - a + 1 == rings[ids[a].ring].size());
      if (!neighbours && chords[a].distance_to(chords[b]) <= clearance) {
        found.push_back({ids[a], ids[b]});
      }
    });
  }
  return found;
}

}  // namespace defeature::outline
