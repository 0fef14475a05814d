#include "cad/step/plain_file.h"

#include <algorithm>
#include <numbers>

#include "cad/loops.h"

namespace defeature::cad::step {
namespace {

/// In millimetres. Ends that are this near to their vertices leave no gap worth a warning.
constexpr double greatest_miss = least_reported_gap / 2;

/// In radians. Below this, Open CASCADE may take an arc for a whole turn that overshoots.
constexpr double least_sweep = 1e-6;

/// Knots closer than this share of their size are one to Open CASCADE.
constexpr double least_knot_step = 1e-12;

Vec3 unit_vector(Vec3 v) {
  require(norm(v) > 1 / furthest);
  return (1 / norm(v)) * v;
}

}  // namespace

std::vector<Index> PlainFile::parameters(Index entity, std::string_view type,
                                         std::size_t count) const {
  require(file_.type(entity) == type);
  const Entity& instance = file_.entities[entity];
  std::vector<Index> values = file_.items(instance.first);
  require(values.size() == count && file_.next(instance.first) == instance.end);
  return values;
}

std::vector<Index> PlainFile::targets(Index list) const {
  std::vector<Index> found = file_.items(list);
  for (Index& value : found) value = file_.target(value);
  require(!found.empty() && std::ranges::count(found, absent) == 0);
  return found;
}

bool PlainFile::flag(Index value) const {
  require(is_one_of(file_.token(value), {".T.", ".F."}));
  return file_.token(value) == ".T.";
}

double PlainFile::number(Index value) const {
  require(value != absent);
  const double found = to_real(file_.token(value)).value_or(furthest);
  require(std::abs(found) * std::max(unit_, 1.0) < furthest);
  return found;
}

std::vector<double> PlainFile::numbers(Index list) const {
  std::vector<double> found;
  for (const Index value : file_.items(list)) found.push_back(number(value));
  return found;
}

double PlainFile::length(Index value) const {
  const double found = unit_ * number(value);
  require(found > least_joining_tolerance);
  return found;
}

Vec3 PlainFile::triple(Index value, std::string_view type) const {
  const std::vector<double> found = numbers(parameters(file_.target(value), type, 2)[1]);
  require(found.size() == 3);
  return {found[0], found[1], found[2]};
}

Vec3 PlainFile::point(Index value) const { return unit_ * triple(value, "CARTESIAN_POINT"); }

Vec3 PlainFile::direction(Index value) const { return unit_vector(triple(value, "DIRECTION")); }

Vec3 PlainFile::vertex(Index value) const {
  return point(parameters(file_.target(value), "VERTEX_POINT", 2)[1]);
}

Plane PlainFile::frame(Index value) const {
  // NAME, ORIGIN, AXIS, REFERENCE
  const std::vector<Index> values = parameters(file_.target(value), "AXIS2_PLACEMENT_3D", 4);
  const Vec3 normal = direction(values[2]);
  const Vec3 reference = file_.values[values[3]].kind == ValueKind::unset
                             ? make_plane({}, normal, 0).x_axis
                             : direction(values[3]);
  require(norm(cross(reference, normal)) > least_sweep);
  const Vec3 x_axis = unit_vector(reference - dot(reference, normal) * normal);
  return {point(values[1]), x_axis, cross(normal, x_axis)};
}

std::optional<SpaceCurve> PlainFile::stretch(Index curve, Vec3 from, Vec3 to) const {
  const std::string_view type = file_.type(curve);
  SpaceCurve found = type == "LINE"                           ? line(curve, from, to)
                     : is_one_of(type, {"CIRCLE", "ELLIPSE"}) ? conic(curve, from, to)
                                                              : spline(curve);
  if (std::max(norm(found.poles.front() - from), norm(found.poles.back() - to)) > greatest_miss)
    return std::nullopt;
  return found;
}

SpaceCurve PlainFile::line(Index curve, Vec3 from, Vec3 to) const {
  const std::vector<Index> values = parameters(curve, "LINE", 3);
  const std::vector<Index> vector = parameters(file_.target(values[2]), "VECTOR", 3);
  const Vec3 origin = point(values[1]);
  const Vec3 along = direction(vector[1]);
  require(number(vector[2]) > 0 && dot(to - from, along) > 0);
  const auto foot = [&](Vec3 p) { return origin + dot(p - origin, along) * along; };
  return {EdgeKind::line, 1, {0, 0, 1, 1}, {foot(from), foot(to)}};
}

SpaceCurve PlainFile::conic(Index curve, Vec3 from, Vec3 to) const {
  // NAME, FRAME, and one or two radii
  const std::string_view type = file_.type(curve);
  const std::vector<Index> values = parameters(curve, type, type == "CIRCLE" ? 3 : 4);
  const Plane plane = frame(values[1]);
  const Vec2 radii{length(values[2]), length(values.back())};
  require(radii.x == radii.y || file_.linked(file_.target(values[1]), 3) != absent);
  const auto angle_of = [&](Vec3 p) {
    return std::atan2(plane.to_plane(p).y / radii.y, plane.to_plane(p).x / radii.x);
  };
  const double first = angle_of(from);
  const double turn = angle_of(to) - first;
  require(norm(to - from) == 0 || std::abs(std::sin(turn / 2)) > least_sweep);
  return elliptic_arc(plane, radii, first, turn > 0 ? turn : turn + 2 * std::numbers::pi);
}

SpaceCurve PlainFile::spline(Index curve) const {
  // A simple instance is NAME, then DEGREE, POLES and three flags, then REPEATS, KNOTS and a flag.
  const Index shape = file_.part(curve, "B_SPLINE_CURVE");
  const Index spans = file_.part(curve, "B_SPLINE_CURVE_WITH_KNOTS");
  const Index weights = file_.part(curve, "RATIONAL_B_SPLINE_CURVE");
  const std::size_t at = shape == absent ? 6 : 0;
  const double degree = number(shape == absent ? file_.item(spans, 1) : file_.item(shape, 0));
  const std::vector<double> repeats = numbers(file_.item(spans, at));
  const std::vector<double> knots = numbers(file_.item(spans, at + 1));
  require(degree >= 1 && degree <= Curve::max_degree && knots.size() == repeats.size());
  require(file_.items(spans).size() == at + 3);
  SpaceCurve found{EdgeKind::spline,
                   static_cast<int>(degree),
                   {},
                   poles(curve),
                   numbers(file_.item(weights, 0))};
  for (std::size_t i = 0; i < knots.size(); ++i) {
    const bool is_end = i == 0 || i + 1 == knots.size();
    require(is_end ? repeats[i] == degree + 1 : repeats[i] >= 1 && repeats[i] <= degree);
    require(i == 0 || knots[i] - knots[i - 1] > least_knot_step * std::abs(knots[i]));
    found.knots.insert(found.knots.end(), static_cast<std::size_t>(repeats[i]), knots[i]);
  }
  require(found.knots.size() == found.poles.size() + static_cast<std::size_t>(degree) + 1);
  require(weights == absent || found.weights.size() == found.poles.size());
  require(std::ranges::all_of(found.weights, [](double weight) { return weight > 0; }));
  if (std::ranges::adjacent_find(found.weights, std::not_equal_to()) == found.weights.end())
    found.weights.clear();
  return found;
}

std::vector<Vec3> PlainFile::poles(Index spline) const {
  std::vector<Vec3> found;
  for (Index v = file_.entities[spline].first; v < file_.entities[spline].end; ++v) {
    if (file_.values[v].kind == ValueKind::reference) found.push_back(point(v));
  }
  require(found.size() >= 2);
  return found;
}

}  // namespace defeature::cad::step
