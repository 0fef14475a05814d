#include "cad/drawing/cuts.h"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "cad/drawing/span_tree.h"
#include "defeature/error.h"

namespace defeature::cad {
namespace {

/// A span whose sag is below this share of the tolerance is as good as its chord.
constexpr double flat_share = 0.25;

/// In tolerances: how far apart curves may be whose flat spans are within one.
constexpr double reach_share = 1 + 2 * flat_share;

/// Each halving quarters the sag, so after this many only rounding is left.
constexpr int most_halvings = 48;

/// As a share of its size: how closely a spline's tracks follow it. They then tell it from its
/// neighbours in a nest of ten thousand.
constexpr double fine_slack = 1e-6;

/// Each halving takes at least seven eighths off the slack, so after this many it is only rounding.
constexpr int most_refinements = 6;

/// Conics tell close spans apart long before chords do, but fitting them costs several halvings.
constexpr int halvings_per_fit = 4;

/// Newton's method gains one binary digit a step where curves only touch.
constexpr int newton_steps = 30;

/// Comparing two spans costs about this much less than a crossing with its cells.
constexpr double comparisons_per_crossing = 20;

/// The share of a comparison that it costs to see at a glance that two spans are apart.
constexpr double cost_of_a_glance = 0.02;

/// Likewise, to halve one of them. That is done thousands of times where two run close together.
constexpr double cost_of_a_halving = 0.3;

/// Two flat spans within the tolerance of each other.
struct Contact {
  double first = 0;  ///< the parameters at which they come nearest
  double second = 0;
  Span a;
  Span b;
  double gap = 0;
  bool at_corner = false;
};

bool is_same_curve(const Curve& a, const Curve& b, double tolerance) {
  if (a.poles().size() != b.poles().size()) return false;
  const auto near = [&](Vec2 p, Vec2 q) { return distance(p, q) <= flat_share * tolerance; };
  // Knots and weights that differ would move a point off the middle.
  constexpr double probe = 0.382;
  return (std::ranges::equal(a.poles(), b.poles(), near) && near(a.point(probe), b.point(probe))) ||
         (std::equal(a.poles().begin(), a.poles().end(), b.poles().rbegin(), near) &&
          near(a.point(probe), b.point(1 - probe)));
}

bool has_corner(const Span& span) { return span.starts_at_corner || span.ends_at_corner; }

/// Finds where one curve meets one other.
class Meeting {
 public:
  Meeting(std::span<const Edge> edges, std::size_t first, std::size_t second, double tolerance,
          std::vector<Cut>& cuts)
      : first_(first),
        second_(second),
        a_(edges[first].curve),
        b_(edges[second].curve),
        tolerance_(tolerance),
        cuts_(cuts) {}

  /// Cuts at the corners that lie on the other span, and notes where the two come close. Spans
  /// `on_one_conic` cannot cross, so only their corners are looked for.
  void compare(const Span& a, const Span& b, bool on_one_conic, int depth = 0) {
    if (on_one_conic && !has_corner(a) && !has_corner(b)) return;
    const auto [share_a, share_b] = nearest_shares(a.chord, b.chord);
    const double gap =
        distance(lerp(a.chord.from, a.chord.to, share_a), lerp(b.chord.from, b.chord.to, share_b));
    if (gap > tolerance_ + a.sag + b.sag) return;
    if (std::max(a.sag, b.sag) > flat_share * tolerance_ && depth < most_halvings) {
      ++halvings_;
      const bool are_both_curved = std::min(a.sag, b.sag) > tolerance_;
      if (depth % halvings_per_fit == halvings_per_fit - 1 && are_both_curved && !on_one_conic &&
          are_apart(track_of(a_, a), track_of(b_, b), reach_share * tolerance_))
        return;
      const bool halve_a = a.sag > b.sag;
      const auto [one, other] = halve_a ? halves(a_, a) : halves(b_, b);
      for (const Span& half : {one, other})
        compare(halve_a ? half : a, halve_a ? b : half, on_one_conic, depth + 1);
      return;
    }
    if (gap > tolerance_) return;
    const bool cuts_b = cut_at_corners(a, b, second_, b_);
    const bool cuts_a = cut_at_corners(b, a, first_, a_);
    if (on_one_conic) return;
    contacts_.push_back({std::lerp(a.from, a.to, share_a), std::lerp(b.from, b.to, share_b), a, b,
                         gap, cuts_a || cuts_b});
  }

  /// Cuts once for each run of contacts that holds no corner. Gives the number of those.
  std::size_t cut_crossings() {
    std::ranges::sort(contacts_, {}, [](const Contact& c) { return std::tie(c.first, c.second); });
    std::size_t count = 0;
    for (auto begin = contacts_.begin(); begin != contacts_.end();) {
      auto end = begin + 1;
      while (end != contacts_.end() && stay_close(end[-1], *end)) ++end;
      if (std::ranges::none_of(begin, end, &Contact::at_corner)) {
        cut_crossing(*std::ranges::min_element(begin, end, {}, &Contact::gap));
        ++count;
      }
      begin = end;
    }
    return count;
  }

  std::size_t halvings() const { return halvings_; }

 private:
  bool cut_at_corners(const Span& own, const Span& other, std::size_t index, const Curve& curve) {
    const std::size_t before = cuts_.size();
    for (const auto& [is_corner, corner] : {std::pair{own.starts_at_corner, own.chord.from},
                                            std::pair{own.ends_at_corner, own.chord.to}}) {
      if (!is_corner || other.chord.distance_to(corner) > tolerance_) continue;
      const double t = parameter_beside(curve, other, corner);
      cuts_.push_back({index, t, corner, distance(curve.point(t), corner)});
    }
    return cuts_.size() > before;
  }

  /// Whether the curves keep together from one contact to the next.
  bool stay_close(const Contact& from, const Contact& to) const {
    const Vec2 on_a = a_.point((from.first + to.first) / 2);
    const Vec2 on_b = b_.point((from.second + to.second) / 2);
    const double reach = reach_share * tolerance_;
    return std::min(from.b.chord.distance_to(on_a), to.b.chord.distance_to(on_a)) <= reach &&
           std::min(from.a.chord.distance_to(on_b), to.a.chord.distance_to(on_b)) <= reach;
  }

  void cut_crossing(const Contact& contact) {
    double s = contact.first;
    double t = contact.second;
    Cut on_a{first_, s, a_.point(s), 0};
    Cut on_b{second_, t, on_a.at, distance(on_a.at, b_.point(t))};
    for (int step = 0; step < newton_steps; ++step) {
      const Curve::Jet p = a_.jet(s);
      const Curve::Jet q = b_.jet(t);
      const Vec2 gap = q.point - p.point;
      if (norm(gap) < on_b.miss) {
        on_a = {first_, s, p.point, 0};
        on_b = {second_, t, p.point, norm(gap)};
      } else if (step > 0) {
        break;
      }
      s += cross(gap, q.first) / cross(p.first, q.first);
      t += cross(gap, p.first) / cross(p.first, q.first);
      if (!(is_near(s, contact.a) && is_near(t, contact.b))) break;
    }
    cuts_.insert(cuts_.end(), {on_a, on_b});
  }

  /// Whether a parameter is that of a span, or of one like it on either side.
  static bool is_near(double t, const Span& span) {
    const double width = span.to - span.from;
    return t >= std::max(0.0, span.from - width) && t <= std::min(1.0, span.to + width);
  }

  std::size_t first_;
  std::size_t second_;
  const Curve& a_;
  const Curve& b_;
  double tolerance_;
  std::vector<Cut>& cuts_;
  std::vector<Contact> contacts_;
  std::size_t halvings_ = 0;
};

class Cutter {
 public:
  Cutter(std::span<const Edge> edges, double tolerance, std::size_t max_crossings)
      : edges_(edges), tolerance_(tolerance), max_crossings_(max_crossings) {
    std::vector<Track> tracks;
    for (std::size_t curve = 0; curve < edges.size(); ++curve) {
      const Curve& shape = edges[curve].curve;
      cuts_.push_back({curve, 0, shape.start()});
      const double slack =
          std::max(tolerance, fine_slack * outline::bounds(shape.poles()).diagonal());
      for (const Span& span : spans_of(shape)) {
        if (span.ends_at_corner) cuts_.push_back({curve, span.to, span.chord.to});
        add_span(shape, span, slack, tracks);
      }
      owners_.resize(spans_.size(), curve);
    }
    tree_ = SpanTree(std::move(tracks), reach_share * tolerance);
  }

  std::vector<Cut> run() && {
    std::vector<Pair> pairs;
    for (std::size_t a = 0; a < spans_.size(); ++a) {
      // A span cannot meet the one that it runs on into.
      const std::size_t first = spans_[a].ends_at_corner ? a + 1 : a + 2;
      const auto add_pair = [&](std::size_t b) {
        ++comparisons_;
        pairs.push_back({b, a});
      };
      const std::size_t glances = tree_.near(tree_.track(a), add_pair, first);
      comparisons_ += cost_of_a_glance * static_cast<double>(glances);
      check_limits();
      if (a + 1 < spans_.size() && owners_[a + 1] == owners_[a]) continue;
      cut_curve(owners_[a], pairs);
      pairs.clear();
    }
    check_limits();
    return std::move(cuts_);
  }

 private:
  /// Positions in `spans_`.
  struct Pair {
    std::size_t other = 0;
    std::size_t own = 0;
  };

  /// In as many parts as it takes to give their tracks no more than `slack`.
  void add_span(const Curve& curve, const Span& span, double slack, std::vector<Track>& tracks,
                int depth = 0) {
    const Track track = track_of(curve, span);
    if (track.slack > slack && depth < most_refinements) {
      const auto [first, second] = halves(curve, span);
      for (const Span& half : {first, second}) add_span(curve, half, slack, tracks, depth + 1);
    } else {
      spans_.push_back(span);
      tracks.push_back(track);
    }
  }

  void cut_curve(std::size_t curve, std::vector<Pair>& pairs) {
    std::ranges::stable_sort(pairs, {}, &Pair::other);
    for (auto begin = pairs.begin(); begin != pairs.end();) {
      const std::size_t other = owners_[begin->other];
      const auto end =
          std::find_if(begin, pairs.end(), [&](Pair pair) { return owners_[pair.other] != other; });
      if (other == curve || !is_same_curve(edges_[curve].curve, edges_[other].curve, tolerance_)) {
        Meeting meeting(edges_, curve, other, tolerance_, cuts_);
        for (const Pair pair : std::span(begin, end))
          meeting.compare(spans_[pair.own], spans_[pair.other],
                          are_on_one_conic(tree_.track(pair.own), tree_.track(pair.other),
                                           flat_share * tolerance_));
        crossings_ += meeting.cut_crossings();
        comparisons_ += cost_of_a_halving * static_cast<double>(meeting.halvings());
        check_limits();
      }
      begin = end;
    }
  }

  void check_limits() const {
    if (crossings_ > max_crossings_) {
      throw LimitError(
          fmt::format("its curves cross more than the limit of {} times", max_crossings_));
    }
    const double allowed = comparisons_per_crossing * (static_cast<double>(max_crossings_) +
                                                       static_cast<double>(spans_.size()));
    if (comparisons_ > allowed) {
      throw LimitError(
          "too many of its curves lie close together, as do splines that are nearly drawn twice; "
          "the limit of work is that of the allowed crossings");
    }
  }

  std::span<const Edge> edges_;
  double tolerance_;
  std::size_t max_crossings_;
  std::vector<Span> spans_;
  std::vector<std::size_t> owners_;  ///< the curve of each span
  SpanTree tree_;
  std::vector<Cut> cuts_;
  std::size_t crossings_ = 0;
  double comparisons_ = 0;
};

}  // namespace

std::vector<Cut> find_cuts(std::span<const Edge> edges, double tolerance,
                           std::size_t max_crossings) {
  return Cutter(edges, tolerance, max_crossings).run();
}

}  // namespace defeature::cad
