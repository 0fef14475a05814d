#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numbers>

#include "cad/drawing/cells.h"
#include "cad/occt/faces.h"
#include "cad/occt/functions.h"
#include "cad/occt/meridian.h"
#include "cad/occt/translator.h"
#include "cad/wire_face.h"
#include "defeature/error.h"
#include "outline/polyline.h"

namespace defeature::cad {
namespace {

/// A solid of revolution suggests few axes but its own: those of seams that are arcs, and of balls.
constexpr std::size_t most_axes_tried = 8;
/// Further axes are not counted, since the part cannot be turned.
constexpr std::size_t most_axes_counted = 1000;
/// The faces must have the area that their section sweeps, to this share.
constexpr double area_agreement = 1e-3;
/// Components of a unit vector below this are rounding.
constexpr double least_component = 1e-12;

[[noreturn]] void refuse(std::string_view cause) {
  throw CadError(fmt::format("the part is no solid of revolution: {}", cause));
}

/// The same line, with its largest component positive, from the foot of the model's origin.
Axis settled(const Axis& axis) {
  Vec3 direction = axis.direction;
  for (double* component : {&direction.x, &direction.y, &direction.z}) {
    if (std::abs(*component) < least_component) *component = 0;
  }
  const auto smaller = [](double a, double b) { return std::abs(a) < std::abs(b); };
  if (std::max({direction.x, direction.y, direction.z}, smaller) < 0)
    direction = Vec3{} - direction;
  return {axis.point - dot(axis.point, direction) * direction, direction};
}

/// The plane whose coordinates are those of `Axis::to_section`.
Plane half_plane(const Axis& axis) {
  // Axes that are as nearly square as this tie, so that rounding does not choose.
  constexpr double tie = 1e-6;
  Vec3 toward{1, 0, 0};
  for (const Vec3 other : {Vec3{0, 1, 0}, Vec3{0, 0, 1}}) {
    if (std::abs(dot(other, axis.direction)) < std::abs(dot(toward, axis.direction)) - tie)
      toward = other;
  }
  const Vec3 outward = toward - dot(toward, axis.direction) * axis.direction;
  return {axis.point, (1 / norm(outward)) * outward, axis.direction};
}

/// Puts the ends that are near the axis on it, and adds the stretches of the axis between them that
/// lie in the material.
void close_along_axis(std::vector<Edge>& edges, double tolerance) {
  std::vector<double> heights;
  const auto settle = [&](Vec2 end) {
    if (end.x > tolerance) return end;
    heights.push_back(end.y);
    return Vec2{0, end.y};
  };
  for (Edge& edge : edges)
    edge.curve = edge.curve.with_ends(settle(edge.curve.start()), settle(edge.curve.end()));
  std::ranges::sort(heights);
  const auto repeats = [&](double a, double b) { return b - a <= tolerance; };
  heights.erase(std::unique(heights.begin(), heights.end(), repeats), heights.end());
  for (std::size_t i = 1; i < heights.size(); i += 2)
    edges.push_back({Curve::line({0, heights[i]}, {0, heights[i - 1]}), EdgeKind::line});
}

/// Of the surface that a section's outline sweeps, by Pappus's theorem.
double swept_area(const Face& section) {
  // Chords that turn this little are shorter than their curve by 4e-6.
  constexpr outline::Fineness fineness{.turn = 0.01};
  double sum = 0;
  for (const Loop& loop : section.loops) {
    const std::vector<Vec2> ring = outline::flatten(loop, fineness);
    for (std::size_t i = 0; i < ring.size(); ++i) {
      const Vec2 next = ring[(i + 1) % ring.size()];
      sum += std::numbers::pi * (ring[i].x + next.x) * distance(ring[i], next);
    }
  }
  return sum;
}

/// A wall that was offset by more than the radius of a fillet crosses itself in a small loop. Takes
/// such loops out of the cells, and gives them.
std::vector<Face> cut_off_folds(std::vector<Cell>& cells, double largest, double reach) {
  std::vector<Face> folds;
  for (std::size_t i = cells.size(); i-- > 0;) {
    const Face fold{cells[i].wires};
    if (model_bounds(fold).diagonal() > largest) continue;
    const auto is_in_fold = [&](const Edge& edge) {
      return holds(fold, edge.curve.point(0.5), reach);
    };
    const auto leads_to_fold = [&](const Edge& edge) {
      return holds(fold, edge.curve.end(), reach) && !is_in_fold(edge);
    };
    bool is_attached = false;
    for (Cell& cell : cells) {
      for (Wire& wire : cell.wires) {
        if (std::ranges::none_of(wire, leads_to_fold)) continue;
        std::erase_if(wire, is_in_fold);
        is_attached = true;
      }
    }
    if (!is_attached) continue;
    folds.push_back(fold);
    cells.erase(cells.begin() + static_cast<std::ptrdiff_t>(i));
  }
  return folds;
}

/// A corner that two cells of material have in common.
std::optional<Vec2> meeting_point(const std::vector<Cell>& cells, double reach) {
  std::vector<Vec3> corners;
  std::vector<const Cell*> owners;
  for (const Cell& cell : cells) {
    if (cell.role != FaceRole::material) continue;
    for (const Wire& wire : cell.wires) {
      for (const Edge& edge : wire)
        corners.push_back({edge.curve.start().x, edge.curve.start().y, 0});
    }
    owners.resize(corners.size(), &cell);
  }
  const std::vector<std::size_t> places = number_points(corners, reach);
  std::map<std::size_t, const Cell*> first_owners;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    if (first_owners.emplace(places[i], owners[i]).first->second != owners[i])
      return Vec2{corners[i].x, corners[i].y};
  }
  return std::nullopt;
}

class Lathe {
 public:
  explicit Lathe(const Part& part) : part_(part), solids_(read_solids(*part.source)) {
    std::vector<Vec3> points;
    for (std::size_t i = 0; i < solids_.faces.size(); ++i) {
      if (const Damage* damage = damage_of(solids_.model, solids_.faces[i]))
        throw CadError(fmt::format("the part has no section, as face {} is damaged: {}", i + 1,
                                   damage->cause));
      std::ranges::move(points_on(solids_.faces[i]), std::back_inserter(points));
    }
    const Box3 box = box_round(points);
    size_ = box.diagonal();
    if (!(size_ > 0 && size_ < furthest)) refuse("its faces have no bounds");
    centre_ = 0.5 * (box.low + box.high);
    tolerance_ = solid_tolerance(solids_.model, size_);
  }

  PartFace run() const {
    std::string first_misfit;
    for (const Axis& axis : axes_by_support()) {
      std::vector<Meridian> meridians;
      try {
        for (const TopoDS_Face& face : solids_.faces)
          meridians.push_back(find_meridian(face, axis, tolerance_));
      } catch (const CadError& misfit) {
        if (first_misfit.empty()) {
          first_misfit = fmt::format("face {} {}; the likeliest axis runs through {} along {}",
                                     meridians.size() + 1, misfit.what(), describe(axis.point),
                                     describe(axis.direction));
        }
        continue;
      }
      return largest_section(meridians, axis);
    }
    refuse(first_misfit.empty() ? "face 1 is not round, nor is any other" : first_misfit);
  }

 private:
  /// First those that the most faces and edges suggest.
  std::vector<Axis> axes_by_support() const {
    std::vector<std::pair<Axis, int>> tally;
    for (const TopoDS_Face& face : solids_.faces) {
      for (const Axis& axis : likely_axes(face, tolerance_)) {
        const auto known = std::ranges::find_if(
            tally, [&](const auto& entry) { return coincide(entry.first, axis); });
        if (known != tally.end()) {
          ++known->second;
        } else if (tally.size() < most_axes_counted) {
          tally.emplace_back(axis, 1);
        }
      }
    }
    std::ranges::stable_sort(tally, std::greater(), &std::pair<Axis, int>::second);
    std::vector<Axis> axes;
    for (std::size_t i = 0; i < std::min(tally.size(), most_axes_tried); ++i)
      axes.push_back(settled(tally[i].first));
    return axes;
  }

  /// Whether two axes stay together all through the part.
  bool coincide(const Axis& a, const Axis& b) const {
    return std::ranges::all_of(std::array{-size_ / 2, size_ / 2}, [&](double step) {
      return b.to_section(a.point + (a.to_section(centre_).y + step) * a.direction).x <= tolerance_;
    });
  }

  PartFace largest_section(const std::vector<Meridian>& meridians, const Axis& axis) const {
    std::map<std::pair<std::size_t, std::size_t>, Meridian> by_body;
    for (std::size_t i = 0; i < solids_.faces.size(); ++i) {
      Meridian& whole = by_body[{solids_.bodies[i].first, solids_.bodies[i].end}];
      whole.area += meridians[i].area;
      for (const Edge& edge : meridians[i].edges)
        whole.edges.push_back(
            {edge.curve, edge.kind, note_on(solids_.model.names, solids_.faces[i].TShape())});
    }
    std::vector<PartFace> sections;
    for (auto& [body, whole] : by_body)
      std::ranges::move(sections_of(std::move(whole), axis, body.first + 1),
                        std::back_inserter(sections));
    PartFace largest = std::ranges::max(sections, {}, &PartFace::area);
    if (sections.size() > 1) {
      largest.warnings.push_back(
          fmt::format("the part has {} bodies about one axis; this is the section of largest area",
                      sections.size()));
    }
    return largest;
  }

  /// One for each region that the meridians of a body enclose.
  std::vector<PartFace> sections_of(Meridian body, const Axis& axis, std::size_t first_face) const {
    const CadLimits& limits = part_.source->limits;
    const double reach = std::min(std::max(least_joining_tolerance, solids_.model.tolerance),
                                  greatest_joining_share * size_);
    close_along_axis(body.edges, reach);
    std::vector<Cell> cells = find_cells(body.edges, reach, limits.crossings).cells;
    std::vector<std::string> repairs;
    double swept = 0;
    for (const Face& fold : cut_off_folds(cells, widest_closed_gap * size_, reach)) {
      swept += swept_area(fold);
      repairs.push_back(fmt::format(
          "faces pass through each other near {}; cut off the loop of {:.2g} mm^2 that they make",
          describe(fold.loops[0][0].curve.start(), half_plane(axis)), std::abs(area(fold))));
    }
    // Cells that touch belong to one figure, whose outline thus crosses itself.
    if (const auto place = meeting_point(cells, reach))
      refuse("its faces pass through each other near " + describe(*place, half_plane(axis)));
    std::vector<PartFace> sections;
    for (Cell& cell : cells) {
      if (cell.role != FaceRole::material) continue;
      PartFace section{.number = part_.face_count + 1, .warnings = repairs};
      const bool is_one =
          complete(section, {half_plane(axis), std::move(cell.wires)}, part_.file_unit, limits)
              .empty();
      if (!section.face || !is_one)
        refuse("its section is unusable: " + (is_one ? section.defect : "it falls apart"));
      section.face->axis = TurningAxis{{0, 0}, {0, 1}};
      swept += swept_area(*section.face);
      sections.push_back(std::move(section));
    }
    if (sections.empty())
      refuse(fmt::format("face {} and those joined to it enclose nothing", first_face));
    if (!(std::abs(body.area - swept) <= area_agreement * swept)) {
      refuse(
          fmt::format("face {} and those joined to it have {:.1f}% of the area that their section "
                      "sweeps, so some are missing or left over",
                      first_face, 100 * body.area / swept));
    }
    return sections;
  }

  const Part& part_;
  SolidModel solids_;
  Vec3 centre_;
  double size_ = 0;
  double tolerance_ = 0;
};

}  // namespace

PartFace with_occt::find_half_section(const Part& part) {
  if (!part.source || part.is_drawing) refuse("it is a drawing, and has no faces");
  try {
    return Lathe(part).run();
  } catch (const Standard_Failure& failure) {
    throw CadError(fmt::format("the part has no section: {}", describe(failure)));
  }
}

}  // namespace defeature::cad
