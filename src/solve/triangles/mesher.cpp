#include "solve/triangles/mesher.h"

#include <utility>

#include "outline/box_tree.h"
#include "outline/polyline.h"
#include "outline/triangulation.h"

namespace defeature::solve::triangles {
namespace {

constexpr double chord_turn = 0.8;
constexpr double least_angle = 0.25;
/// Curved chords shorter than this share of the size are not split further, as at a cusp.
constexpr double finest_share = 1e-6;
/// Chords shorter than this share of the size are left out.
constexpr double negligible_share = 1e-9;

/// The rims of each loop, in order.
using Outline = std::vector<std::vector<Rim>>;

outline::Segment chord_of(const Mesh& mesh, const Rim& rim) {
  const Curve& curve = mesh.edges[rim.edge].curve;
  return {curve.point(rim.from), curve.point(rim.to)};
}

void append_halves(const Mesh& mesh, const Rim& rim, std::vector<Rim>& out) {
  const Curve& curve = mesh.edges[rim.edge].curve;
  const double t = parameter_over_chord(curve, rim.from, rim.to, 0.5);
  out.push_back(make_rim(curve, rim.edge, rim.from, t));
  out.push_back(make_rim(curve, rim.edge, t, rim.to));
}

/// Halves the curved rims whose bulge comes near another chord. False if there were none.
bool separate(const Mesh& mesh, Outline& loops, double finest) {
  std::vector<outline::Segment> chords;
  std::vector<Box2> boxes;
  for (const auto& loop : loops) {
    for (const Rim& rim : loop) {
      chords.push_back(chord_of(mesh, rim));
      boxes.push_back(chords.back().bounds());
    }
  }
  const outline::BoxTree tree(boxes);
  bool changed = false;
  std::size_t first = 0;
  for (auto& loop : loops) {
    std::vector<Rim> finer;
    const std::size_t n = loop.size();
    for (std::size_t i = 0; i < n; ++i) {
      const outline::Segment& chord = chords[first + i];
      const double length = distance(chord.from, chord.to);
      const double reach = 0.6 * length * (std::abs(loop[i].even) + std::abs(loop[i].odd));
      bool crowded = false;
      if (reach > 0 && length > finest) {
        crowded = n < 3;
        tree.overlapping(boxes[first + i].grown(reach), [&](std::size_t other) {
          const bool adjoins = other == first + i || other == first + (i + 1) % n ||
                               other == first + (i + n - 1) % n;
          crowded = crowded || (!adjoins && chord.distance_to(chords[other]) < reach);
        });
      }
      crowded ? append_halves(mesh, loop[i], finer) : finer.push_back(loop[i]);
      changed = changed || crowded;
    }
    first += n;
    loop = std::move(finer);
  }
  return changed;
}

void connect_neighbours(Mesh& mesh) {
  // Each point heads a list of the sides that leave it, numbered 3 * triangle + side.
  std::vector<Index> head(mesh.points.size(), none);
  std::vector<Index> next(3 * mesh.triangles.size());
  for (Index s = 0; s < next.size(); ++s) {
    Triangle& triangle = mesh.triangles[s / 3];
    const Index from = triangle.corners[s % 3];
    for (Index o = head[triangle.corners[(s + 1) % 3]]; o != none; o = next[o]) {
      Triangle& other = mesh.triangles[o / 3];
      if (other.corners[(o + 1) % 3] != from) continue;
      triangle.neighbours[s % 3] = o / 3;
      other.neighbours[o % 3] = s / 3;
    }
    next[s] = std::exchange(head[from], s);
  }
}

/// Meshes the chords, and moves the points that this adds to them onto the curves. The mesh's
/// rims follow the loops in order; returns how many each loop has.
std::vector<std::size_t> fill(Mesh& mesh, const Outline& loops, double longest_side) {
  std::vector<std::vector<Vec2>> rings;
  for (const auto& loop : loops) {
    auto& ring = rings.emplace_back();
    for (const Rim& rim : loop) ring.push_back(chord_of(mesh, rim).from);
  }
  auto flat = outline::triangulate(rings, outline::TriangleQuality{least_angle, longest_side});
  mesh.points = std::move(flat.points);
  mesh.triangles.clear();
  mesh.rims.clear();
  for (const auto& corners : flat.triangles) mesh.triangles.push_back({corners});
  connect_neighbours(mesh);

  std::vector<Index> leaving(mesh.points.size(), none);
  for (Index s = 0; s < 3 * mesh.triangles.size(); ++s) {
    const Triangle& triangle = mesh.triangles[s / 3];
    if (triangle.neighbours[s % 3] == none) leaving[triangle.corners[s % 3]] = s;
  }
  std::size_t given = 0;
  for (const auto& loop : loops) given += loop.size();
  std::vector<std::size_t> counts;
  Index start = 0;
  for (const auto& loop : loops) {
    const std::size_t before = mesh.rims.size();
    for (const Rim& whole : loop) {
      const Curve& curve = mesh.edges[whole.edge].curve;
      const outline::Segment chord = chord_of(mesh, whole);
      Index point = start++;
      for (double from = whole.from; from < whole.to;) {
        const Index s = leaving.at(point);
        Triangle& triangle = mesh.triangles.at(s / 3);
        point = triangle.corners[(s + 1) % 3];
        double to = whole.to;
        if (point >= given) {
          to = parameter_over_chord(curve, whole.from, whole.to, chord.project(mesh.points[point]));
          mesh.points[point] = curve.point(to);
        }
        triangle.rims[s % 3] = static_cast<Index>(mesh.rims.size());
        const bool entire = from == whole.from && to == whole.to;
        mesh.rims.push_back(entire ? whole : make_rim(curve, whole.edge, from, to));
        from = to;
      }
    }
    counts.push_back(mesh.rims.size() - before);
  }
  return counts;
}

/// Replaces the loops by the mesh's rims, halving those of triangles that bend too far. False if
/// the mesh is sound as it is.
bool relieve(const Mesh& mesh, std::span<const std::size_t> counts, double finest, Outline& loops) {
  std::vector<bool> strained(mesh.rims.size());
  bool sound = true;
  for (Index t = 0; t < mesh.triangles.size(); ++t) {
    const TriangleMap map = mesh.bent_map(t);
    const double stretch = map.least_stretch();
    if (stretch > 0.15) continue;
    sound = sound && TriangleMap(map.corners()).least_stretch() > 0;
    for (const Index r : mesh.triangles[t].rims) {
      if (r == none || mesh.rims[r].straight()) continue;
      const outline::Segment chord = chord_of(mesh, mesh.rims[r]);
      strained[r] = distance(chord.from, chord.to) > 100 * finest;
      sound = sound && !strained[r];
    }
  }
  std::size_t r = 0;
  for (std::size_t l = 0; l < loops.size() && !sound; ++l) {
    loops[l].clear();
    for (const std::size_t end = r + counts[l]; r < end; ++r) {
      strained[r] ? append_halves(mesh, mesh.rims[r], loops[l]) : loops[l].push_back(mesh.rims[r]);
    }
  }
  return !sound;
}

}  // namespace

Mesh make_mesh(const outline::Domain& domain, double side_share) {
  Box2 box;
  for (const auto& edge : domain.loops.front()) {
    for (const double t : outline::flatten(edge.curve, {})) box.add(edge.curve.point(t));
  }
  const double size = box.diagonal();
  const outline::Fineness fineness{.turn = chord_turn, .length = side_share * size};

  Mesh mesh;
  Outline loops;
  for (const auto& loop : domain.loops) {
    auto& rims = loops.emplace_back();
    for (const auto& edge : loop) {
      const auto number = static_cast<Index>(mesh.edges.size());
      mesh.edges.push_back(edge);
      double from = 0;
      for (const double to : outline::flatten(edge.curve, fineness)) {
        if (distance(edge.curve.point(from), edge.curve.point(to)) < negligible_share * size)
          continue;
        rims.push_back(make_rim(edge.curve, number, from, to));
        from = to;
      }
    }
  }
  for (int attempt = 0;; ++attempt) {
    for (int pass = 0; pass < 12 && separate(mesh, loops, finest_share * size);) ++pass;
    const auto counts = fill(mesh, loops, 1.5 * side_share * size);
    if (attempt == 12 || !relieve(mesh, counts, finest_share * size, loops)) return mesh;
  }
}

}  // namespace defeature::solve::triangles
