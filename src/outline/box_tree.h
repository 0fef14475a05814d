#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "defeature/vec.h"

namespace defeature::outline {

/// A fixed hierarchy of bounding boxes, for finding the items near a box or a point.
class BoxTree {
 public:
  struct Nearest {
    std::size_t item = 0;
    double distance = std::numeric_limits<double>::infinity();
  };

  BoxTree() = default;
  explicit BoxTree(std::span<const Box2> boxes);

  /// Calls `visit(item)` for each item whose box overlaps `box`.
  template <typename Visit>
  void overlapping(const Box2& box, Visit visit) const {
    for (std::size_t i = 0; i < nodes_.size();) {
      const Node& node = nodes_[i];
      const bool hit = node.box.overlaps(box);
      if (hit && node.size == 1) visit(std::size_t{node.item});
      i += hit ? 1 : node.size;
    }
  }

  /// The item with the least `distance_to(item)`, which must be no less than the distance from
  /// `point` to the item's box.
  template <typename Distance>
  Nearest nearest(Vec2 point, Distance distance_to) const {
    Nearest best;
    std::array<Nearest, 64> pending;
    std::size_t count = nodes_.empty() ? 0 : 1;
    pending[0] = {0, 0};
    while (count > 0) {
      const Nearest next = pending[--count];
      if (next.distance >= best.distance * best.distance) continue;
      const Node& node = nodes_[next.item];
      if (node.size == 1) {
        const double d = distance_to(std::size_t{node.item});
        if (d < best.distance) best = {node.item, d};
        continue;
      }
      const std::size_t left = next.item + 1;
      const std::size_t right = left + nodes_[left].size;
      const Nearest a{left, squared_gap(nodes_[left].box, point)};
      const Nearest b{right, squared_gap(nodes_[right].box, point)};
      pending[count++] = a.distance < b.distance ? b : a;
      pending[count++] = a.distance < b.distance ? a : b;
    }
    return best;
  }

 private:
  /// Nodes are stored depth first, so that a subtree is `size` consecutive nodes.
  struct Node {
    Box2 box;
    std::uint32_t size = 1;
    std::uint32_t item = 0;
  };

  static double squared_gap(const Box2& box, Vec2 p) {
    const Vec2 gap{std::max({box.low.x - p.x, p.x - box.high.x, 0.0}),
                   std::max({box.low.y - p.y, p.y - box.high.y, 0.0})};
    return dot(gap, gap);
  }
  void build(std::span<Node> leaves);

  std::vector<Node> nodes_;
};

}  // namespace defeature::outline
