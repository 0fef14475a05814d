#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "cad/choice.h"
#include "cad/loops.h"
#include "cad/neighbours.h"
#include "cad/occt.h"
#include "cad/source.h"
#include "defeature/cad.h"
#include "defeature/error.h"

namespace defeature {
namespace cad {
namespace {

using Faces = std::vector<const PartFace*>;

/// Such as "face 2" or "faces 2, 5, 7".
std::string list_numbers(std::span<const std::size_t> numbers) {
  constexpr std::size_t most_named = 8;
  const auto named = numbers.first(std::min(numbers.size(), most_named));
  return fmt::format("face{} {}{}", numbers.size() > 1 ? "s" : "", fmt::join(named, ", "),
                     named.size() < numbers.size()
                         ? fmt::format(" and {} more", numbers.size() - named.size())
                         : "");
}

Faces all_usable(const Part& part, std::vector<std::string>& warnings) {
  Faces faces;
  for (const PartFace& face : part.faces) {
    if (face.role != FaceRole::material) continue;
    if (face.face) {
      faces.push_back(&face);
    } else {
      warnings.push_back(unusable(face) + "; it is left out");
    }
  }
  if (faces.empty()) throw CadError(unusable(part.faces.front()));
  return faces;
}

/// A face, followed by all that might be joined with it. Material is never joined with a hole.
Faces with_coplanar(const Part& part, const PartFace& chosen) {
  Faces faces{&chosen};
  for (const PartFace& other : part.faces) {
    if (&other != &chosen && other.face && other.role == chosen.role &&
        other.whole == chosen.whole && is_coplanar(chosen.face.value(), *other.face)) {
      faces.push_back(&other);
    }
  }
  return faces;
}

Neighbours neighbours_among(const Faces& faces) {
  std::vector<const Face*> outlines;
  for (const PartFace* face : faces) outlines.push_back(&face->face.value());
  return Neighbours(std::move(outlines));
}

void warn_of_neighbours(const Part& part, const PartFace& chosen,
                        std::vector<std::string>& warnings) {
  if (chosen.whole != 0) {
    return warnings.push_back(
        fmt::format("face {} is only a division of face {}, marked off by what may be centre "
                    "lines; --join takes the whole",
                    chosen.number, chosen.whole));
  }
  const Faces faces = with_coplanar(part, chosen);
  if (faces.size() == 1) return;
  std::vector<std::size_t> numbers;
  for (const std::size_t i : neighbours_among(faces).beside(0)) numbers.push_back(faces[i]->number);
  if (numbers.empty()) return;
  warnings.push_back(
      fmt::format("face {} shares an edge with {} in the same plane, so it may be only a piece; "
                  "--join joins them",
                  chosen.number, list_numbers(numbers)));
}

/// Nothing tells whether such a face shares an edge, but it may be missing from what was joined.
void warn_of_unusable_neighbours(const Part& part, const PartFace& chosen,
                                 std::vector<std::string>& warnings) {
  const Plane& plane = chosen.face.value().plane;
  const auto in_plane = [&](const Box3& box) {
    return std::abs(dot(0.5 * (box.low + box.high) - plane.origin, plane.normal())) <=
           least_joining_tolerance;
  };
  for (const PartFace& other : part.faces) {
    if (other.face || other.role != chosen.role || !other.bounds || !chosen.bounds) continue;
    if (in_plane(*other.bounds) &&
        come_near(*other.bounds, *chosen.bounds, least_joining_tolerance)) {
      return warnings.push_back(
          fmt::format("{}; it may belong with face {}", unusable(other), chosen.number));
    }
  }
}

/// Each of the first `count` faces that no earlier one has taken, with all that are linked to it.
std::vector<PartFace> join_linked(const Faces& faces, std::size_t count, const CadLimits& limits) {
  const Neighbours neighbours = neighbours_among(faces);
  std::vector<bool> taken(faces.size());
  std::vector<PartFace> wholes;
  for (std::size_t first = 0; first < count; ++first) {
    if (taken[first]) continue;
    taken[first] = true;
    std::vector<std::size_t> members{first};
    for (std::size_t next = 0; next < members.size(); ++next) {
      for (const std::size_t other : neighbours.beside(members[next])) {
        if (!taken[other]) members.push_back(other);
        taken[other] = true;
      }
    }
    std::sort(members.begin() + 1, members.end());
    Faces others;
    for (const std::size_t i : std::span(members).subspan(1)) others.push_back(faces[i]);
    const PartFace& whole =
        wholes.emplace_back(others.empty() ? *faces[first] : join(*faces[first], others, limits));
    if (!whole.face) {
      throw CadError(fmt::format("face {} cannot be joined with {}: {}", whole.number,
                                 list_numbers(whole.joined), whole.defect));
    }
  }
  return wholes;
}

const PartFace* whole_of(const Part& part, const PartFace* face) {
  const PartFace* whole = planar_face(part, face->whole);
  if (whole != nullptr && !whole->face) throw CadError(unusable(*whole));
  return whole != nullptr ? whole : face;
}

enum class Joining { none, linked };

FaceSelection select_section(const Part& part) {
  FaceSelection selection{{occt().find_half_section(part)}, part.warnings};
  for (const std::string& warning : selection.faces.front().warnings)
    selection.warnings.push_back("the section: " + warning);
  return selection;
}

FaceSelection select(const Part& part, std::string_view which, Joining joining) {
  // A face that has this name keeps it.
  if (which == "revolved" && std::ranges::count(part.faces, which, &PartFace::name) == 0)
    return select_section(part);
  if (part.faces.empty()) throw CadError("the part has no planar face");
  FaceSelection selection{{}, part.warnings};
  std::vector<std::string>& warnings = selection.warnings;
  const bool all = which == "all";
  const Faces chosen =
      all ? all_usable(part, warnings) : Faces{&choose_face(part, which, warnings)};
  if (joining == Joining::linked) {
    selection.faces = join_linked(all ? chosen : with_coplanar(part, *whole_of(part, chosen[0])),
                                  chosen.size(), part.source ? part.source->limits : CadLimits{});
  } else {
    for (const PartFace* face : chosen) selection.faces.push_back(*face);
    if (!all) warn_of_neighbours(part, *chosen[0], warnings);
  }
  if (!all && joining == Joining::linked)
    warn_of_unusable_neighbours(part, selection.faces.front(), warnings);
  for (const PartFace& face : selection.faces) {
    for (const std::string& warning : face.warnings)
      warnings.push_back(fmt::format("face {}: {}", face.number, warning));
  }
  return selection;
}

}  // namespace
}  // namespace cad

FaceSelection select_faces(const Part& part, std::string_view which) {
  return cad::select(part, which, cad::Joining::none);
}

FaceSelection select_joined(const Part& part, std::string_view which) {
  return cad::select(part, which, cad::Joining::linked);
}

Face read_face(const std::filesystem::path& path, std::string_view which) {
  FaceSelection selection =
      select_faces(read_part_with(path, {.accept_curved = which == "revolved"}), which);
  if (selection.faces.size() > 1)
    throw UsageError("read_face gives one face; use select_faces for all");
  return std::move(*selection.faces.front().face);
}

}  // namespace defeature
