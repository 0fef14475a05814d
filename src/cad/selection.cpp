#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "defeature/cad.h"
#include "defeature/error.h"

namespace defeature {
namespace {

/// Areas this close, relatively, tie.
constexpr double area_tie = 1e-6;

using Faces = std::vector<PartFace>;

std::string unusable(const PartFace& face) {
  return fmt::format("face {} is unusable: {}", face.number, face.defect);
}

bool is_larger(const PartFace& a, const PartFace& b) { return a.area > b.area * (1 + area_tie); }

bool is_richer(const PartFace& a, const PartFace& b) {
  return a.control_points != b.control_points ? a.control_points > b.control_points
                                              : is_larger(a, b);
}

/// The first usable face that no later one beats, or null.
template <typename Beats>
const PartFace* best_usable(const Faces& faces, Beats beats) {
  const PartFace* best = nullptr;
  for (const PartFace& face : faces) {
    if (face.face && (best == nullptr || beats(face, *best))) best = &face;
  }
  return best;
}

/// The largest or the richest face. Another never stands in for one that is unusable, unless it is
/// as good, as the other side of a plate is.
const PartFace& choose_best(const Faces& faces, bool largest, std::vector<std::string>& warnings) {
  const PartFace* best = best_usable(faces, largest ? is_larger : is_richer);
  const auto measure = [&](const PartFace& face) {
    return largest ? face.area : static_cast<double>(face.control_points);
  };
  if (best == nullptr) throw CadError(unusable(*std::ranges::max_element(faces, {}, measure)));
  for (const PartFace& face : faces) {
    if (face.face) continue;
    // The measure of an unusable face is an estimate, or unknown.
    if (face.control_points == 0 || measure(face) > 1.02 * measure(*best)) {
      throw CadError(fmt::format(
          "{}. It {} the {} face; the next is face {}, which can be chosen by its number",
          unusable(face), face.control_points == 0 ? "may be" : "is",
          largest ? "largest" : "richest", best->number));
    }
    if (measure(face) > 0.5 * measure(*best)) warnings.push_back(unusable(face));
  }
  return *best;
}

void warn_of_richer(const Faces& faces, const PartFace& chosen,
                    std::vector<std::string>& warnings) {
  const PartFace& richest = *best_usable(faces, is_richer);
  if (richest.control_points < std::max(3 * chosen.control_points, chosen.control_points + 20))
    return;
  warnings.push_back(
      fmt::format("face {} is much richer than face {}, the largest: {} control points against {}; "
                  "choose it with --face richest",
                  richest.number, chosen.number, richest.control_points, chosen.control_points));
}

const PartFace& choose_one(const Part& part, std::string_view which,
                           std::vector<std::string>& warnings) {
  std::size_t number = 0;
  const char* end = which.data() + which.size();
  const bool numeric = !which.empty() && std::from_chars(which.data(), end, number).ptr == end;
  const bool in_range = numeric && number >= 1 && number <= part.face_count;
  const auto matches = [&](const PartFace& face) {
    return in_range ? face.number == number : !which.empty() && face.name == which;
  };
  const auto found = std::ranges::find_if(part.faces, matches);
  if (found == part.faces.end()) {
    throw UsageError(in_range ? fmt::format("face {} is not planar", number)
                     : numeric
                         ? fmt::format("there is no face {}: the numbers run from 1 to {}", which,
                                       part.face_count)
                         : fmt::format("no planar face is named '{}'; give largest, richest, all, "
                                       "or a number or name that inspect lists",
                                       which));
  }
  if (!found->face) throw CadError(unusable(*found));
  if (const auto count = std::ranges::count_if(part.faces, matches); count > 1) {
    warnings.push_back(fmt::format("{} faces are named '{}'; took the first, face {}", count, which,
                                   found->number));
  }
  return *found;
}

}  // namespace

FaceSelection select_faces(const Part& part, std::string_view which) {
  if (part.faces.empty()) throw CadError("the part has no planar face");
  FaceSelection selection{{}, part.warnings};
  if (which == "all") {
    for (const PartFace& face : part.faces) {
      if (face.face) {
        selection.faces.push_back(face);
      } else {
        selection.warnings.push_back(unusable(face) + "; it is left out");
      }
    }
    if (selection.faces.empty()) throw CadError(unusable(part.faces.front()));
  } else if (which == "largest" || which == "richest") {
    selection.faces.push_back(choose_best(part.faces, which == "largest", selection.warnings));
    if (which == "largest") warn_of_richer(part.faces, selection.faces.front(), selection.warnings);
  } else {
    selection.faces.push_back(choose_one(part, which, selection.warnings));
  }
  for (const PartFace& face : selection.faces) {
    for (const std::string& warning : face.warnings) {
      selection.warnings.push_back(fmt::format("face {}: {}", face.number, warning));
    }
  }
  return selection;
}

Face read_face(const std::filesystem::path& path, std::string_view which) {
  FaceSelection selection = select_faces(read_part(path), which);
  if (selection.faces.size() > 1)
    throw UsageError("read_face gives one face; use select_faces for all");
  return std::move(*selection.faces.front().face);
}

}  // namespace defeature
