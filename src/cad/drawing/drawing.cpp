#include "cad/drawing/drawing.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "cad/drawing/cells.h"
#include "cad/drawing/sheets.h"
#include "cad/wire_face.h"
#include "defeature/error.h"

namespace defeature::cad {
namespace {

/// A warning names this many places for each reason. `Part::omitted` has them all.
constexpr std::size_t places_named = 3;

struct SheetCells {
  Plane plane;
  std::vector<Cell> cells;
  std::vector<std::size_t> numbers;  ///< of the faces that they became
};

std::vector<SheetCells> cells_by_sheet(std::span<const SpaceCurve> curves, double tolerance,
                                       const CadLimits& limits,
                                       std::vector<OmittedCurve>& omitted) {
  tolerance = std::min(tolerance, greatest_joining_share * extent(poles_of(curves)));
  std::vector<SheetCells> sheets;
  std::vector<bool> placed(curves.size());
  for (const auto& [plane, members] : find_sheets(curves, tolerance, limits.planes)) {
    std::vector<Edge> edges;
    for (const std::size_t i : members) {
      edges.push_back(project(curves[i], plane));
      placed[i] = true;
    }
    Cells found = find_cells(edges, tolerance, limits.crossings);
    for (const auto& [reason, start, end] : found.omissions)
      omitted.push_back({std::string(reason), plane.to_model(start), plane.to_model(end)});
    if (!found.cells.empty()) sheets.push_back({plane, std::move(found.cells)});
  }
  for (std::size_t i = 0; i < curves.size(); ++i) {
    if (!placed[i])
      omitted.push_back(
          {"in no closed planar loop", curves[i].poles.front(), curves[i].poles.back()});
  }
  return sheets;
}

void add_faces(std::vector<SheetCells>& sheets, const CadLimits& limits, Part& part) {
  for (const FaceRole role : {FaceRole::material, FaceRole::hole, FaceRole::division}) {
    for (auto& [plane, cells, numbers] : sheets) {
      numbers.resize(cells.size());
      for (std::size_t i = 0; i < cells.size(); ++i) {
        if (cells[i].role != role) continue;
        if (part.face_count == limits.faces)
          throw LimitError(fmt::format("it has more than the limit of {} faces", limits.faces));
        PartFace entry{.number = numbers[i] = ++part.face_count, .role = role};
        if (const auto whole = cells[i].whole) entry.whole = numbers[*whole];
        const WireFace wires{
            plane, std::move(cells[i].wires), {}, Surface::open, Nesting::one_region};
        if (!complete(entry, wires, part.file_unit, limits).empty()) {
          entry.face.reset();
          entry.defect = "its curves bound several regions, so they do not say which is meant";
        }
        part.faces.push_back(std::move(entry));
      }
    }
  }
}

std::vector<std::string> describe_omitted(std::span<const OmittedCurve> omitted) {
  std::map<std::string_view, std::vector<const OmittedCurve*>> by_reason;
  for (const OmittedCurve& curve : omitted) by_reason[curve.reason].push_back(&curve);
  std::vector<std::string> texts;
  for (const auto& [reason, curves] : by_reason) {
    std::vector<std::string> places;
    for (const OmittedCurve* curve :
         std::span(curves).first(std::min(places_named, curves.size()))) {
      const std::string start = describe(curve->start);
      const std::string end = describe(curve->end);
      places.push_back(start == end ? "through " + start
                                    : fmt::format("from {} to {}", start, end));
    }
    if (curves.size() > places.size())
      places.push_back(
          fmt::format("and {} more that inspect lists", curves.size() - places.size()));
    texts.push_back(
        fmt::format("left out what is {}: the curve {}", reason, fmt::join(places, "; ")));
  }
  return texts;
}

}  // namespace

void Drawing::add(SpaceCurve curve, std::string role) {
  if (curves_.size() == limits_.edges)
    throw LimitError(fmt::format("it has more than the limit of {} loose curves", limits_.edges));
  curves_.push_back(std::move(curve));
  roles_.push_back(std::move(role));
}

void Drawing::add_cells_to(Part& part) && {
  for (const bool with_dashed : {false, true}) {
    if (with_dashed && std::ranges::count(roles_, dashed_role) == 0) break;
    std::vector<SpaceCurve> geometry;
    part.omitted.clear();
    for (std::size_t i = 0; i < curves_.size(); ++i) {
      if (roles_[i].empty() || (with_dashed && roles_[i] == dashed_role)) {
        geometry.push_back(curves_[i]);
      } else {
        part.omitted.push_back({roles_[i], curves_[i].poles.front(), curves_[i].poles.back()});
      }
    }
    std::vector<SheetCells> sheets = cells_by_sheet(geometry, tolerance_, limits_, part.omitted);
    if (sheets.empty()) continue;
    add_faces(sheets, limits_, part);
    part.is_drawing = true;
    warn_of_approximation(geometry, part.warnings);
    std::ranges::move(describe_omitted(part.omitted), std::back_inserter(part.warnings));
    return;
  }
  throw CadError(
      fmt::format("it has no faces, and no closed planar loop among its {} loose curves; {}",
                  curves_.size(), fmt::join(describe_omitted(part.omitted), "; ")));
}

}  // namespace defeature::cad
