// The public functions on solids check their arguments, and leave the rest to Open CASCADE.

#include <fmt/core.h>

#include <algorithm>

#include "cad/choice.h"
#include "cad/occt.h"
#include "cad/output.h"
#include "defeature/error.h"
#include "outline/polyline.h"

namespace defeature {
namespace {

bool crosses(const Face& face, const TurningAxis& axis) {
  const std::vector<Vec2> ring = outline::flatten(face.loops.front(), {});
  const auto side = [&](Vec2 p) { return cross(axis.direction, p - axis.point); };
  const auto [right, left] = std::ranges::minmax(ring, {}, side);
  return std::min(-side(right), side(left)) > cad::stated_tolerance({&face, 1});
}

}  // namespace

Extrusion find_extrusion(const Part& part, std::size_t face_number) {
  const PartFace* chosen = cad::planar_face(part, face_number);
  return find_extrusion_of(part, chosen != nullptr ? *chosen : PartFace{face_number});
}

Extrusion find_extrusion_of(const Part& part, const PartFace& face) {
  if (!face.face || face.number == 0 || !part.source) {
    throw UsageError(fmt::format("the part has no usable planar face {}", face.number));
  }
  if (part.is_drawing) return {0, "the file holds no solid, only its outline"};
  if (face.face->axis) return {0, "it is the section of a turned part"};
  return cad::occt().find_extrusion(part, face);
}

std::optional<std::size_t> find_profile(const Part& part) {
  if (!part.source || part.is_drawing) return std::nullopt;
  return cad::occt().find_profile(part);
}

void write_extrusion(const Face& face, double depth, const std::filesystem::path& path) {
  if (face.loops.empty() || !std::isnormal(depth))
    throw UsageError("an extrusion needs a face and a depth");
  cad::occt().write_extrusion(face, depth, path);
}

void write_revolution(const Face& face, const std::filesystem::path& path) {
  if (face.loops.empty() || !face.axis || crosses(face, *face.axis))
    throw UsageError("a solid of revolution needs a face that lies on one side of its axis");
  cad::occt().write_revolution(face, path);
}

}  // namespace defeature
