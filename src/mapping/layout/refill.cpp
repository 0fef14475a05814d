#include "mapping/layout/refill.h"

#include "mapping/layout/quality.h"

namespace defeature::mapping::layout {
namespace {

/// The part of the cavity beyond the way from one point of the rim to a later one.
struct Pocket {
  double cost = unusable;
  std::size_t second = 0;  ///< the corners of the quadrilateral at its mouth, as offsets
  std::size_t third = 0;
};

/// The quadrilateral from the centre to two points of the rim, with the pockets behind it.
struct Wedge {
  double cost = unusable;
  std::size_t middle = 0;  ///< the corner between them, as an offset
};

/// Tables are indexed by a point of the rim and a number of steps forward from it.
class Programme {
 public:
  Programme(std::span<const RimPoint> rim, double bound, double surcharge);

  /// Each lowers the bound, and replaces `best`, if it finds a cheaper filling.
  void without_centre(std::optional<Filling>& best);
  void with_centre(Vec2 centre, std::optional<Filling>& best);

 private:
  std::size_t ahead(std::size_t point, std::size_t steps) const {
    return point + steps < size_ ? point + steps : point + steps - size_;
  }
  std::size_t slot(std::size_t point, std::size_t steps) const { return point * size_ + steps; }
  double pocket(std::size_t point, std::size_t steps) const { return costs_[slot(point, steps)]; }
  const Border& way(std::size_t point, std::size_t steps) const {
    return borders_[ways_[slot(point, steps)]];
  }
  void open(std::size_t point, std::size_t steps, const Border& border, double cost);
  bool enters(std::size_t point, Vec2 direction) const;
  Pocket cheapest(std::size_t first, std::size_t steps, const Border& mouth) const;
  std::vector<Wedge> wedges(Vec2 centre) const;
  void collect(std::size_t first, std::size_t steps, const Pocket& choice, bool mouth_on_outline,
               std::vector<Quad>& quads) const;
  void collect(std::size_t first, std::size_t steps, std::vector<Quad>& quads) const;

  std::span<const RimPoint> rim_;
  std::size_t size_;
  double bound_;
  double surcharge_;
  std::vector<double> costs_;      ///< 0 along a side of the cavity
  std::vector<Pocket> choices_;    ///< for each pocket that is no such side
  std::vector<std::size_t> ways_;  ///< into `borders_`, where the cost is finite
  std::vector<Border> borders_;
};

Programme::Programme(std::span<const RimPoint> rim, double bound, double surcharge)
    : rim_(rim),
      size_(rim.size()),
      bound_(bound),
      surcharge_(surcharge),
      costs_(size_ * size_, unusable),
      choices_(size_ * size_),
      ways_(size_ * size_) {
  borders_.reserve(size_ * size_ / 2);
  for (std::size_t i = 0; i < size_; ++i) {
    for (std::size_t steps = 1; steps < size_; ++steps) {
      const RimPoint& end = rim[ahead(i, steps)];
      open(i, steps,
           rim[i].outline_follows ? along_outline(rim[i].vertex, end.vertex)
                                  : cut(rim[i].vertex.point, end.vertex.point),
           0);
      if (!end.optional) break;
    }
  }
  for (std::size_t steps = 3; steps + 1 < size_; ++steps) {
    for (std::size_t i = 0; i < size_; ++i) {
      const std::size_t j = ahead(i, steps);
      const Vec2 from = rim[i].vertex.point;
      const Vec2 to = rim[j].vertex.point;
      if (pocket(i, steps) == 0 || !enters(i, to - from) || !enters(j, from - to)) continue;
      const Pocket& choice = choices_[slot(i, steps)] = cheapest(i, steps, cut(to, from));
      if (choice.cost < unusable) open(i, steps, cut(from, to), choice.cost);
    }
  }
}

void Programme::open(std::size_t point, std::size_t steps, const Border& border, double cost) {
  costs_[slot(point, steps)] = cost;
  ways_[slot(point, steps)] = borders_.size();
  borders_.push_back(border);
}

/// Whether a cut from a point of the rim in this direction starts inside the cavity.
bool Programme::enters(std::size_t point, Vec2 direction) const {
  const Vec2 in = way(ahead(point, size_ - 1), 1).reaching;
  const Vec2 out = way(point, 1).leaving;
  const double margin = 1e-9 * (std::abs(direction.x) + std::abs(direction.y));
  const bool left_of_in = cross(in, direction) > margin;
  const bool left_of_out = cross(out, direction) > margin;
  return cross(in, out) > 1e-9 ? left_of_in && left_of_out : left_of_in || left_of_out;
}

Pocket Programme::cheapest(std::size_t first, std::size_t steps, const Border& mouth) const {
  Pocket best{bound_};
  for (std::size_t a = 1; a + 2 <= steps; ++a) {
    const double near = pocket(first, a) + surcharge_;
    if (near + 1 >= best.cost || cross(mouth.reaching, way(first, a).leaving) <= 0) continue;
    const std::size_t second = ahead(first, a);
    for (std::size_t b = a + 1; b < steps; ++b) {
      const std::size_t third = ahead(first, b);
      const double rest = near + pocket(second, b - a) + pocket(third, steps - b);
      if (rest + 1 >= best.cost) continue;
      const Frame frame{&way(first, a), &way(second, b - a), &way(third, steps - b), &mouth};
      const double total = rest + cost(frame, best.cost - rest);
      if (total < best.cost) best = {total, a, b};
    }
  }
  return best.second > 0 ? best : Pocket{};
}

void Programme::collect(std::size_t first, std::size_t steps, const Pocket& choice,
                        bool mouth_on_outline, std::vector<Quad>& quads) const {
  const std::array<std::size_t, 4> offsets{0, choice.second, choice.third, steps};
  Quad quad{{0, 0, 0, ahead(first, steps)}, {false, false, false, mouth_on_outline}};
  for (std::size_t k = 0; k < 3; ++k) {
    quad.corners[k] = ahead(first, offsets[k]);
    quad.on_outline[k] = way(quad.corners[k], offsets[k + 1] - offsets[k]).on_outline;
    collect(quad.corners[k], offsets[k + 1] - offsets[k], quads);
  }
  quads.push_back(quad);
}

void Programme::collect(std::size_t first, std::size_t steps, std::vector<Quad>& quads) const {
  if (pocket(first, steps) > 0) collect(first, steps, choices_[slot(first, steps)], false, quads);
}

void Programme::without_centre(std::optional<Filling>& best) {
  // Some side of the cavity starts at a point that every filling has.
  const auto needed = std::ranges::find(rim_, false, &RimPoint::optional);
  if (needed == rim_.end()) return;
  const auto root = static_cast<std::size_t>(needed - rim_.begin());
  for (std::size_t steps = 1; steps < size_ && pocket(root, steps) == 0; ++steps) {
    const Border& side = way(root, steps);
    const Pocket choice = cheapest(ahead(root, steps), size_ - steps, side);
    if (choice.cost >= bound_) continue;
    bound_ = choice.cost;
    best = Filling{{}, {}, choice.cost};
    collect(ahead(root, steps), size_ - steps, choice, side.on_outline, best->quads);
  }
}

std::vector<Wedge> Programme::wedges(Vec2 centre) const {
  std::vector<std::optional<Border>> inward(size_);
  for (std::size_t i = 0; i < size_; ++i) {
    const Vec2 point = rim_[i].vertex.point;
    if (enters(i, centre - point)) inward[i] = cut(point, centre);
  }
  std::vector<Wedge> table(size_ * size_);
  const double most = bound_ - 2 * (1 + surcharge_);  // the centre has at least two more
  for (std::size_t i = 0; i < size_; ++i) {
    if (!inward[i]) continue;
    const Border outward = cut(centre, rim_[i].vertex.point);
    for (std::size_t steps = 2; steps < size_; ++steps) {
      const std::optional<Border>& back = inward[ahead(i, steps)];
      if (!back || cross(back->reaching, outward.leaving) <= 0) continue;
      Wedge best{most};
      for (std::size_t a = 1; a < steps; ++a) {
        const std::size_t middle = ahead(i, a);
        const double rest = pocket(i, a) + pocket(middle, steps - a) + surcharge_;
        if (rest + 1 >= best.cost) continue;
        const Frame frame{&outward, &way(i, a), &way(middle, steps - a), &*back};
        const double total = rest + cost(frame, best.cost - rest);
        if (total < best.cost) best = {total, a};
      }
      if (best.middle > 0) table[slot(i, steps)] = best;
    }
  }
  return table;
}

// A shortest cycle of wedges, from each point that can be the first with a cut to the centre.
void Programme::with_centre(Vec2 centre, std::optional<Filling>& best) {
  if (bound_ <= 3 * (1 + surcharge_)) return;
  const std::vector<Wedge> table = wedges(centre);
  std::vector<double> total;
  std::vector<std::size_t> previous(size_ + 1);
  for (std::size_t first = 0; first < size_; ++first) {
    total.assign(size_ + 1, bound_);
    total[0] = 0;
    for (std::size_t from = 0; first + from < size_; ++from) {
      if (total[from] >= bound_) continue;
      for (std::size_t to = from + 2; to <= size_ && to - from < size_; ++to) {
        const double sum = total[from] + table[slot(first + from, to - from)].cost;
        if (sum >= total[to]) continue;
        total[to] = sum;
        previous[to] = from;
      }
    }
    if (total[size_] >= bound_) continue;
    bound_ = total[size_];
    best = Filling{{}, centre, bound_};
    for (std::size_t to = size_; to > 0; to = previous[to]) {
      const std::size_t i = first + previous[to];
      const std::size_t steps = to - previous[to];
      const std::size_t a = table[slot(i, steps)].middle;
      const std::size_t middle = ahead(i, a);
      best->quads.push_back(
          {{size_, i, middle, ahead(i, steps)},
           {false, way(i, a).on_outline, way(middle, steps - a).on_outline, false}});
      collect(i, a, best->quads);
      collect(middle, steps - a, best->quads);
    }
  }
}

}  // namespace

std::optional<Filling> refill(std::span<const RimPoint> rim, std::span<const Vec2> centres,
                              double bound, double surcharge) {
  Programme programme(rim, bound, surcharge);
  std::optional<Filling> best;
  programme.without_centre(best);
  for (const Vec2 centre : centres) programme.with_centre(centre, best);
  return best;
}

}  // namespace defeature::mapping::layout
