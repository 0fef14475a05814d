#include <fmt/core.h>

#include <algorithm>

#include <BRep_Tool.hxx>
#include <ShapeAnalysis_Surface.hxx>

#include "cad/choice.h"
#include "cad/occt/faces.h"
#include "cad/occt/functions.h"
#include "cad/occt/translator.h"
#include "defeature/error.h"
#include "outline/box_tree.h"
#include "outline/polyline.h"

namespace defeature::cad {
namespace {

/// Sorts the other faces of a body into walls that stand on the outline, and the far end.
class Examination {
 public:
  Examination(const Face& face, const Model& model)
      : face_(face), tolerance_(solid_tolerance(model, model_bounds(face).diagonal())) {
    std::vector<Box2> boxes;
    for (const Loop& loop : face.loops) {
      const std::vector<Vec2> ring = outline::flatten(loop, {.sag = tolerance_ / 4});
      for (std::size_t i = 0; i < ring.size(); ++i) {
        chords_.push_back({ring[i], ring[(i + 1) % ring.size()]});
        boxes.push_back(chords_.back().bounds());
        perimeter_ += distance(chords_.back().from, chords_.back().to);
      }
    }
    tree_ = outline::BoxTree(boxes);
  }

  /// Why the face is no part of an extrusion, or nothing. `planar` is null for a curved face.
  std::string add(const TopoDS_Face& shape, const PartFace* planar) {
    const auto edges = trace(shape);
    std::vector<Vec3> points;
    for (const auto& edge : edges) points.insert(points.end(), edge.begin(), edge.end());
    if (points.empty()) return "has no boundary";
    const auto [nearest, furthest] =
        std::ranges::minmax(points, {}, [&](Vec3 p) { return depth_of(p); });
    const double level = depth_of(furthest);
    if (planar != nullptr && level - depth_of(nearest) <= tolerance_) {
      if (std::abs(level) <= tolerance_)
        return "lies in the same plane, so the face is not the whole end";
      if (depth_ != 0 && std::abs(level - depth_) > tolerance_) {
        return fmt::format(
            "lies {:.6g} mm behind it and another {:.6g} mm, so the part has a step or a pocket",
            level, depth_);
      }
      depth_ = level;
      end_area_ += planar->area;
      return {};
    }
    if (!std::ranges::all_of(points, [&](Vec3 p) { return is_on_outline(p); }) ||
        !is_upright(shape, edges, (level + depth_of(nearest)) / 2)) {
      return "does not run straight back from its outline";
    }
    for (const auto& edge : edges) {
      if (!std::ranges::all_of(edge, [&](Vec3 p) { return std::abs(depth_of(p)) <= tolerance_; }))
        continue;
      for (std::size_t i = 1; i < edge.size(); ++i) walled_ += norm(edge[i] - edge[i - 1]);
    }
    return {};
  }

  /// Files without solids may point a face's normal into the part, which makes the depth negative.
  Extrusion result() const {
    if (depth_ == 0) return {0, "the part has no face opposite to it, so it is not a solid"};
    if (std::abs(end_area_ - area(face_)) > tolerance_ * perimeter_)
      return {0, "the opposite end has another area"};
    if (walled_ < 0.99 * perimeter_)
      return {0, "some of its edges have no wall, so the part is not a solid"};
    return {depth_, {}};
  }

 private:
  double depth_of(Vec3 p) const { return dot(face_.plane.origin - p, face_.plane.normal()); }

  bool is_on_outline(Vec3 point) const {
    const Vec2 p = face_.plane.to_plane(point);
    return tree_.nearest(p, [&](std::size_t i) { return chords_[i].distance_to(p); }).distance <=
           tolerance_;
  }

  /// Whether the surface of a wall is still under its edges half-way down.
  bool is_upright(const TopoDS_Face& wall, const std::vector<std::vector<Vec3>>& edges,
                  double depth) const {
    ShapeAnalysis_Surface surface(BRep_Tool::Surface(wall));
    return std::ranges::all_of(edges, [&](const std::vector<Vec3>& edge) {
      const Vec3 p = edge[edge.size() / 2];
      surface.ValueOfUV(to_xyz(p + (depth_of(p) - depth) * face_.plane.normal()), tolerance_);
      return surface.Gap() <= tolerance_;
    });
  }

  const Face& face_;
  double tolerance_ = 0;
  std::vector<outline::Segment> chords_;
  outline::BoxTree tree_;
  double perimeter_ = 0;
  double depth_ = 0;
  double end_area_ = 0;
  double walled_ = 0;
};

class Solids {
 public:
  explicit Solids(const Part& part) : part_(part), solids_(read_solids(*part.source)) {}

  Extrusion examine(const PartFace& chosen) const {
    if (solids_.faces.size() <= 1) return {0, "the file holds no solid, only its outline"};
    if (chosen.number > solids_.faces.size())
      return {0, "it is only one region of a face of the file"};
    try {
      Examination examination(chosen.face.value(), solids_.model);
      const Body body = solids_.bodies[chosen.number - 1];
      for (std::size_t i = body.first; i < body.end; ++i) {
        if (i + 1 == chosen.number || std::ranges::binary_search(chosen.joined, i + 1)) continue;
        const Damage* damage = damage_of(solids_.model, solids_.faces[i]);
        const std::string fault = damage == nullptr
                                      ? examination.add(solids_.faces[i], planar_face(part_, i + 1))
                                      : "is damaged: " + damage->cause;
        if (!fault.empty()) return {0, fmt::format("face {} {}", i + 1, fault)};
      }
      return examination.result();
    } catch (const Standard_Failure& failure) {
      return {0, describe(failure)};
    }
  }

 private:
  const Part& part_;
  SolidModel solids_;
};

}  // namespace

Extrusion with_occt::find_extrusion(const Part& part, const PartFace& face) {
  try {
    return Solids(part).examine(face);
  } catch (const Standard_Failure& failure) {
    return {0, describe(failure)};
  }
}

std::optional<std::size_t> with_occt::find_profile(const Part& part) {
  try {
    const Solids solids(part);
    const PartFace* best = nullptr;
    for (const PartFace& face : part.faces) {
      if (!face.face || (best != nullptr && !is_richer(face, *best))) continue;
      if (solids.examine(face).why_not.empty()) best = &face;
    }
    return best == nullptr ? std::nullopt : std::optional(best->number);
  } catch (const Standard_Failure&) {
    return std::nullopt;
  }
}

}  // namespace defeature::cad
