#include "cad/step/plain_part.h"

#include <algorithm>
#include <numbers>

#include "cad/step/measures.h"
#include "cad/step/plain_structure.h"
#include "cad/step/survey.h"
#include "cad/wire_face.h"
#include "defeature/error.h"

namespace defeature::cad::step {
namespace {

/// A face that is this many tolerances from its best plane is surely not planar.
constexpr double surely_curved = 4;

/// A cone whose half angle is within this share of a right angle may be taken for a plane.
constexpr double flat_cone = 0.02;

/// In millimetres. Open CASCADE may take nearer vertices for one.
constexpr double shortest_chord = 1e-5;

class FaceReader {
 public:
  FaceReader(const File& file, const Measures& measures, const CadLimits& limits)
      : file_(file), plain_(file, measures.unit), measures_(measures), limits_(limits) {}

  /// Nothing for a curved face.
  std::optional<PartFace> read(const PlacedFace& placed, std::size_t number) const {
    const Index face = placed.face;
    // NAME, BOUNDS, SURFACE, SENSE
    const std::vector<Index> values = plain_.parameters(face, file_.type(face), 4);
    const Index surface = file_.target(values[2]);
    if (file_.type(surface) != "PLANE") {
      require(is_curved(surface, values[1]));
      return std::nullopt;
    }
    Boundary boundary;
    for (const Index bound : plain_.targets(values[1])) add_wire(bound, boundary);
    require(boundary.curves.size() <= limits_.edges);
    for (SpaceCurve& curve : boundary.curves) {
      for (Vec3& pole : curve.poles) pole = placed_in(placed.frame, pole);
    }
    const Plane frame =
        placed_in(placed.frame, plain_.frame(plain_.parameters(surface, "PLANE", 2)[1]));
    const Plane plane = plane_near(frame, poles_of(boundary.curves), !plain_.flag(values[3]));
    for (const SpaceCurve& curve : boundary.curves)
      require(height_above(curve, plane) <= least_flatness_tolerance);
    PartFace entry{number, name_of(file_, face)};
    const bool is_one = complete(entry, project(boundary, plane), measures_.unit, limits_).empty();
    require(is_one && entry.face && entry.warnings.empty());
    return entry;
  }

 private:
  /// An edge as a loop passes it.
  struct Passage {
    std::array<Index, 2> vertices{};
    std::array<Vec3, 2> ends;
    std::optional<SpaceCurve> curve;
  };

  Passage pass(Index oriented, bool forward) const {
    // NAME, *, *, EDGE, SENSE; and that is NAME, START, END, CURVE, SENSE.
    const std::vector<Index> use = plain_.parameters(oriented, "ORIENTED_EDGE", 5);
    const Index edge = file_.target(use[3]);
    std::vector<Index> values = plain_.parameters(edge, "EDGE_CURVE", 5);
    const bool same_sense = plain_.flag(values[4]);
    if (!same_sense) std::swap(values[1], values[2]);
    Passage passage{{file_.target(values[1]), file_.target(values[2])},
                    {plain_.vertex(values[1]), plain_.vertex(values[2])}};
    const auto [from, to] = passage.ends;
    require(passage.vertices[0] == passage.vertices[1] || norm(to - from) > shortest_chord);
    passage.curve =
        plain_.stretch(without_surface_curves(file_, file_.target(values[3])), from, to);
    if (passage.curve) passage.curve->name = name_of(file_, edge);
    if ((plain_.flag(use[4]) == same_sense) != forward) {
      std::ranges::reverse(passage.vertices);
      if (passage.curve) reverse(*passage.curve);
    }
    return passage;
  }

  std::vector<Passage> passages_round(Index bound) const {
    require(is_one_of(file_.type(bound), {"FACE_BOUND", "FACE_OUTER_BOUND"}));
    const std::vector<Index> values = plain_.parameters(bound, file_.type(bound), 3);
    const bool forward = plain_.flag(values[2]);
    std::vector<Passage> passages;
    for (const Index edge :
         plain_.targets(plain_.parameters(file_.target(values[1]), "EDGE_LOOP", 2)[1]))
      passages.push_back(pass(edge, forward));
    if (!forward) std::ranges::reverse(passages);
    return passages;
  }

  void add_wire(Index bound, Boundary& boundary) const {
    std::vector<Passage> passages = passages_round(bound);
    Index vertex = passages.back().vertices[1];
    for (Passage& passage : passages) {
      if (!passage.curve || passage.vertices[0] != vertex) throw NotPlain{};
      vertex = passage.vertices[1];
      boundary.curves.push_back(std::move(*passage.curve));
    }
    boundary.wire_ends.push_back(boundary.curves.size());
  }

  /// Whether neither a surface nor the boundary of a face on it can pass for planar.
  bool is_curved(Index surface, Index bounds) const {
    const std::string_view type = file_.type(surface);
    if (is_one_of(type, {"CYLINDRICAL_SURFACE", "SPHERICAL_SURFACE", "TOROIDAL_SURFACE"})) {
      plain_.frame(file_.argument(surface, 1));
      return plain_.number(file_.argument(surface, 2)) > 0;
    }
    std::vector<Vec3> points;
    for (const Index bound : plain_.targets(bounds)) {
      if (const Index loop = file_.linked(bound, 1); file_.type(loop) == "VERTEX_LOOP") {
        points.push_back(plain_.vertex(plain_.parameters(loop, "VERTEX_LOOP", 2)[1]));
        continue;
      }
      for (const Passage& passage : passages_round(bound)) {
        points.insert(points.end(), passage.ends.begin(), passage.ends.end());
        if (!passage.curve) continue;
        for (const double share : {1.0 / 3, 2.0 / 3})
          points.push_back(point_on(*passage.curve, share));
      }
    }
    if (!is_warped(points)) return false;
    if (type == "CONICAL_SURFACE") {
      // Its unit may be the degree or the radian.
      const double angle = std::abs(plain_.number(file_.argument(surface, 3)));
      return std::abs(angle / 90 - 1) > flat_cone &&
             std::abs(angle / (std::numbers::pi / 2) - 1) > flat_cone;
    }
    if (type == "SURFACE_OF_LINEAR_EXTRUSION") {
      const Vec3 along = plain_.direction(file_.argument(file_.linked(surface, 2), 1));
      std::vector<Vec3> poles = plain_.spline(file_.linked(surface, 1)).poles;
      poles.push_back(poles.front() + extent(points) * along);
      return is_warped(poles);
    }
    return file_.part(surface, "B_SPLINE_SURFACE_WITH_KNOTS") != absent &&
           is_warped(plain_.poles(surface));
  }

  bool is_warped(std::span<const Vec3> points) const {
    const std::optional<Plane> plane = fit_plane(points);
    const double tolerance = flatness_tolerance(measures_.uncertainty, extent(points));
    return plane && std::ranges::any_of(points, [&](Vec3 point) {
             return std::abs(dot(point - plane->origin, plane->normal())) >
                    surely_curved * tolerance;
           });
  }

  const File& file_;
  PlainFile plain_;
  const Measures& measures_;
  const CadLimits& limits_;
};

}  // namespace

std::optional<Part> read_plain_part(File file, const Source& source) {
  try {
    const Measures measures = settle_measures(file, source.unit);
    require(measures.is_uniform && measures.warnings.empty());
    require(file.faults.empty() && find_unread(file).why_empty.empty());
    require(doubt_of_placements(file).empty());
    const FaceReader reader(file, measures, source.limits);
    Part part;
    part.file_unit = measures.unit;
    for (const PlacedFace& face : find_faces(file, {file, measures.unit}, source.limits.faces)) {
      if (auto entry = reader.read(face, ++part.face_count))
        part.faces.push_back(std::move(*entry));
    }
    require(!part.faces.empty());
    return part;
  } catch (const NotPlain&) {
    return std::nullopt;
  } catch (const Error&) {
    return std::nullopt;
  }
}

}  // namespace defeature::cad::step
