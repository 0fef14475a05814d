#include "adapt/pieces/soundness.h"

#include <map>

namespace defeature::adapt::pieces {
namespace {

using outline::Segment;

/// The ring round all that lies between a piece and its steps.
std::vector<Vec2> lobes_ring(const Contour& contour, const Piece& piece,
                             std::span<const Vec2> path) {
  std::vector<Vec2> ring(path.rbegin(), path.rend());
  for (Index i = 0; i <= piece.steps; ++i) ring.push_back(contour.station(piece.first_step + i));
  return ring;
}

/// Whether some point within the ring is further than `limit` from the original's boundary.
/// Quarters the ring's box wherever the distance, which changes no faster than position, allows it.
bool reaches_beyond(const ExactBoundary& boundary, std::span<const Vec2> ring, double limit) {
  const Box2 box = outline::bounds(ring);
  std::vector<std::pair<Vec2, double>> cells{
      {box.centre(), std::max(box.high.x - box.low.x, box.high.y - box.low.y) / 2}};
  while (!cells.empty()) {
    const auto [centre, half] = cells.back();
    cells.pop_back();
    const double radius = std::numbers::sqrt2 * half;
    const double gap = boundary.distance_to(centre);
    if (gap + radius <= limit) continue;
    if (outline::contains(ring, centre)) {
      if (gap > limit) return true;
    } else {
      bool touches = false;
      for (std::size_t i = 0; i < ring.size() && !touches; ++i) {
        touches = Segment{ring[i], ring[(i + 1) % ring.size()]}.distance_to(centre) <= radius;
      }
      if (!touches) continue;
    }
    if (radius < 0.02 * limit) return true;
    for (const Vec2 way : {Vec2{1, 1}, Vec2{-1, 1}, Vec2{-1, -1}, Vec2{1, -1}}) {
      cells.emplace_back(centre + half / 2 * way, half / 2);
    }
  }
  return false;
}

bool cuts_polygon(const Catalogue& catalogue, const Piece& piece, std::span<const Vec2> polygon) {
  const Contour& contour = catalogue.contour();
  const double resolution = catalogue.boundary().resolution;
  if (polygon.empty() || piece.cut <= resolution) return false;
  const std::vector<Vec2> path = trace(contour, piece);
  const std::vector<Vec2> ring = lobes_ring(contour, piece, path);
  if (!outline::bounds(ring).overlaps(outline::bounds(polygon))) return false;
  if (std::ranges::any_of(polygon, [&](Vec2 p) { return outline::contains(ring, p); })) return true;
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const Segment side{polygon[i], polygon[(i + 1) % polygon.size()]};
    for (std::size_t k = 1; k < path.size(); ++k) {
      if (side.distance_to(Segment{path[k - 1], path[k]}) <= resolution) return true;
    }
  }
  return outline::contains(polygon, piece.start);
}

/// The chosen pieces as chords.
class Drawing {
 public:
  Drawing(std::span<const Catalogue> catalogues, std::span<const Cycle> cycles)
      : catalogues_(catalogues), boundary_(catalogues.front().boundary()) {
    std::vector<Box2> boxes;
    std::vector<Box2> markers;
    for (std::size_t loop = 0; loop < cycles.size(); ++loop) {
      const std::size_t first_stroke = strokes_.size();
      const std::size_t first_chord = chords_.size();
      for (const Index index : cycles[loop]) {
        const Piece& piece = catalogues[loop].pieces()[index];
        strokes_.push_back({{loop, index},
                            &piece,
                            trace(catalogues[loop].contour(), piece),
                            chords_.size(),
                            strokes_.size() + 1});
        const auto& path = strokes_.back().path;
        for (std::size_t i = 1; i < path.size(); ++i) {
          chords_.push_back({{path[i - 1], path[i]},
                             strokes_.size() - 1,
                             chords_.size() + 1,
                             path.size() == 2 ? 0 : 0.016 * distance(path[i - 1], path[i])});
          boxes.push_back(chords_.back().segment.bounds());
        }
      }
      if (cycles[loop].empty()) continue;
      strokes_.back().next = first_stroke;
      chords_.back().next = first_chord;
      loops_.emplace_back(first_stroke, strokes_.size());
      markers.push_back({strokes_[first_stroke].path.front(), strokes_[first_stroke].path.front()});
    }
    chord_tree_ = outline::BoxTree(boxes);
    loop_tree_ = outline::BoxTree(markers);
  }

  std::vector<PieceId> conflicts() const {
    std::vector<PieceId> found;
    for (std::size_t s = 0; s < strokes_.size(); ++s) {
      if (strokes_[s].piece->shape != Piece::Shape::exact && (crowds(s) || swallows(s))) {
        found.push_back(strokes_[s].id);
      }
    }
    for (const auto& [first, end] : loops_) {
      std::vector<Vec2> ring;
      std::size_t worst = first;
      for (std::size_t s = first; s < end; ++s) {
        ring.insert(ring.end(), strokes_[s].path.begin(), strokes_[s].path.end());
        if (strays_more(s, worst)) worst = s;
      }
      const double share = outline::signed_area(ring) / contour_of(first).area();
      if (share < 0.5 && strokes_[worst].piece->shape != Piece::Shape::exact)
        found.push_back(strokes_[worst].id);
    }
    return found;
  }

 private:
  struct Stroke {
    PieceId id;
    const Piece* piece = nullptr;
    std::vector<Vec2> path;
    std::size_t first_chord = 0;
    std::size_t next = 0;
  };
  struct Chord {
    Segment segment;
    std::size_t stroke = 0;
    std::size_t next = 0;
    double sag = 0;  ///< a bound on its distance from the curve
  };

  const Contour& contour_of(std::size_t stroke) const {
    return catalogues_[strokes_[stroke].id.loop].contour();
  }

  /// Of two pieces in conflict, the one that strays more gives way.
  bool strays_more(std::size_t a, std::size_t b) const {
    const auto rank = [&](std::size_t s) {
      const Piece& piece = *strokes_[s].piece;
      return std::tuple(piece.shape != Piece::Shape::exact,
                        std::round(piece.deviation() / boundary_.resolution), s);
    };
    return rank(a) > rank(b);
  }

  /// Whether the originals of two pieces come within `gap` of each other.
  bool were_within(std::size_t a, std::size_t b, double gap) const {
    if (strokes_[a].piece->steps > strokes_[b].piece->steps) std::swap(a, b);
    const Piece& other = *strokes_[b].piece;
    const Contour& contour = contour_of(b);
    bool near = false;
    for (Index i = 0; i < strokes_[a].piece->steps && !near; ++i) {
      const Segment chord = contour_of(a).chord(strokes_[a].piece->first_step + i);
      boundary_.tree.overlapping(chord.bounds().grown(gap), [&](std::size_t item) {
        const ExactBoundary::StepId id = boundary_.step_ids[item];
        near = near || (id.contour == strokes_[b].id.loop &&
                        contour.wrap(id.step + contour.size() - other.first_step) < other.steps &&
                        chord.distance_to(contour.chord(id.step)) <= gap);
      });
    }
    return near;
  }

  bool crowds(std::size_t s) const {
    const Stroke& stroke = strokes_[s];
    const double deviation = stroke.piece->deviation();
    bool touches = false;
    std::map<std::size_t, double> gaps;
    for (std::size_t c = stroke.first_chord; c + 1 < stroke.first_chord + stroke.path.size(); ++c) {
      const Chord& chord = chords_[c];
      const double reach = 2 * deviation + 2 * chord.sag;
      chord_tree_.overlapping(chord.segment.bounds().grown(reach), [&](std::size_t o) {
        const Chord& other = chords_[o];
        if (o == c || chord.next == o || other.next == c || strays_more(other.stroke, s)) return;
        const double gap = chord.segment.distance_to(other.segment);
        if (other.stroke == s || stroke.next == other.stroke || strokes_[other.stroke].next == s) {
          touches = touches || gap == 0;
          return;
        }
        // Within the chords' own error of another loop, only a piece that has not moved is safe.
        touches = touches || gap == 0 || (gap <= chord.sag + other.sag && deviation > 0.3 * gap);
        if (gap < reach) {
          double& least = gaps.try_emplace(other.stroke, gap).first->second;
          least = std::min(least, gap);
        }
      });
    }
    return touches || std::ranges::any_of(gaps, [&](const auto& entry) {
             return entry.second < deviation + strokes_[entry.first].piece->deviation() &&
                    !were_within(s, entry.first, 1.9 * entry.second);
           });
  }

  /// Whether a whole other loop lies between a piece and its steps.
  bool swallows(std::size_t s) const {
    if (loops_.size() == 1) return false;
    const std::vector<Vec2> ring = lobes_ring(contour_of(s), *strokes_[s].piece, strokes_[s].path);
    bool found = false;
    loop_tree_.overlapping(outline::bounds(ring), [&](std::size_t loop) {
      const Stroke& marker = strokes_[loops_[loop].first];
      found = found || (marker.id.loop != strokes_[s].id.loop &&
                        outline::contains(ring, marker.path.front()));
    });
    return found;
  }

  std::span<const Catalogue> catalogues_;
  const ExactBoundary& boundary_;
  std::vector<Stroke> strokes_;
  std::vector<Chord> chords_;
  std::vector<std::pair<std::size_t, std::size_t>> loops_;  ///< ranges of strokes
  outline::BoxTree chord_tree_;
  outline::BoxTree loop_tree_;
};

}  // namespace

bool sound_alone(const Catalogue& catalogue, const Piece& piece, std::span<const Vec2> polygon) {
  if (piece.shape == Piece::Shape::exact) return true;
  if (cuts_polygon(catalogue, piece, polygon)) return false;
  // A spline may stray between the stations that it was fitted to.
  const double limit = catalogue.max_deviation();
  if (piece.fill <= limit && piece.shape != Piece::Shape::spline) return true;
  const std::vector<Vec2> path = trace(catalogue.contour(), piece);
  const auto strays = [&](Vec2 p) { return catalogue.boundary().distance_to(p) > limit; };
  if (std::ranges::any_of(path, strays)) return false;
  return piece.fill <= limit ||
         !reaches_beyond(catalogue.boundary(), lobes_ring(catalogue.contour(), piece, path), limit);
}

bool may_fill(const Catalogue& hole) {
  std::vector<Vec2> ring;
  for (const Step& step : hole.contour().steps) ring.push_back(step.start);
  return outline::bounds(ring).diagonal() <= 2 * hole.max_deviation() ||
         !reaches_beyond(hole.boundary(), ring, 0.99 * hole.max_deviation());
}

std::vector<PieceId> find_conflicts(std::span<const Catalogue> catalogues,
                                    std::span<const Cycle> cycles) {
  return Drawing(catalogues, cycles).conflicts();
}

}  // namespace defeature::adapt::pieces
