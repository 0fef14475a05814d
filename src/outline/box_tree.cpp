#include "outline/box_tree.h"

#include <algorithm>

namespace defeature::outline {

BoxTree::BoxTree(std::span<const Box2> boxes) {
  std::vector<Node> leaves;
  leaves.reserve(boxes.size());
  for (const Box2& box : boxes)
    leaves.push_back({box, 1, static_cast<std::uint32_t>(leaves.size())});
  nodes_.reserve(2 * leaves.size());
  if (!leaves.empty()) build(leaves);
}

void BoxTree::build(std::span<Node> leaves) {
  if (leaves.size() == 1) return nodes_.push_back(leaves.front());
  Box2 box;
  for (const Node& leaf : leaves) box.add(leaf.box);
  nodes_.push_back({box, static_cast<std::uint32_t>(2 * leaves.size() - 1), 0});
  const auto axis = box.high.x - box.low.x > box.high.y - box.low.y ? &Vec2::x : &Vec2::y;
  const std::size_t half = leaves.size() / 2;
  std::nth_element(leaves.data(), leaves.data() + half, leaves.data() + leaves.size(),
                   [axis](const Node& a, const Node& b) {
                     return a.box.low.*axis + a.box.high.*axis < b.box.low.*axis + b.box.high.*axis;
                   });
  build(leaves.first(half));
  build(leaves.subspan(half));
}

}  // namespace defeature::outline
