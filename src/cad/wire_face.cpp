#include "cad/wire_face.h"

#include <fmt/core.h>

#include <algorithm>

#include "defeature/error.h"

namespace defeature::cad {
namespace {

Box3 box_round_poles(const Face& face) {
  std::vector<Vec3> poles;
  for (const Loop& loop : face.loops) {
    for (const Edge& edge : loop) {
      for (const Vec2 pole : edge.curve.poles()) poles.push_back(face.plane.to_model(pole));
    }
  }
  return box_round(poles);
}

}  // namespace

double flatness_tolerance(double stated, double size) {
  // A tolerance that is loose beside the face would make any small face planar.
  constexpr double greatest_share = 1e-3;
  return std::max(least_flatness_tolerance, std::min(stated, greatest_share * size));
}

WireFace project(const Boundary& boundary, const Plane& plane) {
  WireFace face{plane};
  std::size_t next = 0;
  for (const std::size_t end : boundary.wire_ends) {
    Wire& wire = face.wires.emplace_back();
    for (; next < end; ++next) wire.push_back(project(boundary.curves[next], plane));
  }
  return face;
}

std::vector<PartFace> complete(PartFace& entry, const WireFace& wires, double file_unit,
                               const CadLimits& limits) {
  Face raw{wires.wires, wires.plane};
  entry.control_points = control_points(raw);
  entry.bounds = box_round_poles(raw);
  if (entry.control_points > limits.control_points) {
    throw LimitError(fmt::format("face {} has more than the limit of {} control points",
                                 entry.number, limits.control_points));
  }
  std::vector<Region> regions;
  try {
    if (!wires.defect.empty()) throw CadError(wires.defect);
    regions = make_regions(std::move(raw.loops), wires.plane, wires.surface, wires.nesting,
                           entry.warnings);
  } catch (const CadError& error) {
    entry.defect = error.what();
    entry.area = estimate_area(wires.wires);
    return {};
  }
  std::vector<PartFace> others(regions.size() - 1, entry);
  for (std::size_t i = 0; i < regions.size(); ++i) {
    PartFace& target = i == 0 ? entry : others[i - 1];
    Face face{std::move(regions[i]), wires.plane, file_unit, entry.name};
    target.area = area(face);
    target.control_points = control_points(face);
    if (!others.empty()) target.bounds = box_round_poles(face);
    target.face = std::move(face);
  }
  return others;
}

void warn_of_approximation(std::span<const SpaceCurve> curves, std::vector<std::string>& warnings) {
  double error = 0;
  for (const SpaceCurve& curve : curves) error = std::max(error, curve.approximation);
  if (error > 0)
    warnings.push_back(fmt::format("offset curves became splines within {:.1g} mm of them", error));
}

}  // namespace defeature::cad
