#include "cad/occt/step_screening.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include <Geom_Curve.hxx>
#include <Geom_Surface.hxx>
#include <Interface_Check.hxx>
#include <Standard_Version.hxx>
#include <StepGeom_BSplineCurveWithKnots.hxx>
#include <StepGeom_BSplineCurveWithKnotsAndRationalBSplineCurve.hxx>
#include <StepGeom_CartesianPoint.hxx>
#include <StepGeom_Pcurve.hxx>
#include <StepGeom_Surface.hxx>
#include <StepToGeom.hxx>
#if OCC_VERSION_HEX >= 0x070800
#include <StepData_Factors.hxx>
#endif

#include "cad/occt/step_load.h"

namespace defeature::cad::step {
namespace {

using RationalSpline = StepGeom_BSplineCurveWithKnotsAndRationalBSplineCurve;

template <typename... Units>
bool can_be_built_in(const Handle(Standard_Transient) & entity, const Units&... units) {
  try {
    if (const auto surface = Handle(StepGeom_Surface)::DownCast(entity)) {
      return !StepToGeom::MakeSurface(surface, units...).IsNull();
    }
    const auto curve = Handle(StepGeom_Curve)::DownCast(entity);
    return curve.IsNull() || curve->IsKind(STANDARD_TYPE(StepGeom_Pcurve)) ||
           !StepToGeom::MakeCurve(curve, units...).IsNull();
  } catch (const Standard_Failure&) {
    return false;
  }
}

bool can_be_built(const Handle(Standard_Transient) & entity) {
#if OCC_VERSION_HEX >= 0x070800
  return can_be_built_in(entity, StepData_Factors());
#else
  return can_be_built_in(entity);
#endif
}

double separation(const StepGeom_CartesianPoint& a, const StepGeom_CartesianPoint& b) {
  double sum = 0;
  for (int i = 1; i <= std::min(a.NbCoordinates(), b.NbCoordinates()); ++i) {
    sum += std::abs(a.CoordinatesValue(i) - b.CoordinatesValue(i));
  }
  return sum;
}

template <typename Array, typename Item>
opencascade::handle<Array> to_array(const std::vector<Item>& items) {
  opencascade::handle<Array> array = new Array(1, static_cast<int>(items.size()));
  std::ranges::copy(items, &array->ChangeFirst());
  return array;
}

/// `weights` is null for a polynomial curve. Gives the new ones.
Handle(TColStd_HArray1OfReal)
    join_spans(StepGeom_BSplineCurve& curve, TColStd_HArray1OfInteger& repeats,
               const Handle(TColStd_HArray1OfReal) & weights) {
  const int degree = curve.Degree();
  const int count = curve.NbControlPointsList();
  std::vector<Handle(StepGeom_CartesianPoint)> poles;
  std::vector<double> joined_weights;
  double scale = 1;
  int next = 1;
  const auto weight = [&](int i) { return weights.IsNull() ? 1 : weights->Value(i); };
  // Before each knot come as many poles as the knots before it have repeats.
  for (int knot = 2, last = repeats(1); next <= count; ++knot) {
    for (; next <= std::min(last, count) || (knot >= repeats.Upper() && next <= count); ++next) {
      poles.push_back(curve.ControlPointsListValue(next));
      joined_weights.push_back(scale * weight(next));
    }
    if (next > count) break;
    last += repeats(knot);
    if (repeats(knot) != degree + 1 || poles.size() < 2) continue;
    const double gap = separation(*poles.back(), *curve.ControlPointsListValue(next));
    if (gap > 1e-6 * separation(*poles.back(), *poles[poles.size() - 2])) continue;
    scale = joined_weights.back() / weight(next++);
    repeats(knot) = degree;
  }
  curve.SetControlPointsList(to_array<StepGeom_HArray1OfCartesianPoint>(poles));
  return to_array<TColStd_HArray1OfReal>(joined_weights);
}

/// What makes a spline's lists unfit to be indexed, or nothing.
std::string_view spline_fault(const File& file, Index entity) {
  const Index plain =
      file.type(entity) == "B_SPLINE_CURVE_WITH_KNOTS" ? file.entities[entity].first : absent;
  const Index shape = plain != absent ? plain : file.part(entity, "B_SPLINE_CURVE");
  const Index spans = file.part(entity, "B_SPLINE_CURVE_WITH_KNOTS");
  if (shape == absent || spans == absent) return {};
  const double degree = file.number(file.item(shape, plain != absent ? 1 : 0)).value_or(0);
  const std::size_t poles = file.items(file.item(shape, plain != absent ? 2 : 1)).size();
  const std::vector<Index> repeats = file.items(file.item(spans, plain != absent ? 6 : 0));
  const std::size_t knots = file.items(file.item(spans, plain != absent ? 7 : 1)).size();
  const Index weights = file.item(file.part(entity, "RATIONAL_B_SPLINE_CURVE"), 0);
  const auto plausible = [&](Index repeat) {
    return file.number(repeat) >= 1 && file.number(repeat) <= 2 * degree + 2;
  };
  if (degree < 1 || degree > 25) return "has a degree outside 1 to 25";
  const bool sound = poles >= 2 && knots >= 2 && repeats.size() == knots &&
                     std::ranges::all_of(repeats, plausible) &&
                     (weights == absent || file.items(weights).size() == poles);
  return sound ? "" : "has numbers of poles, knots and weights that do not match";
}

bool is_vertex_without_point(const File& file, Index entity) {
  const Index point = file.linked(entity, 1);
  return file.type(entity) == "VERTEX_POINT" &&
         (file.type(point) != "CARTESIAN_POINT" || file.item(file.argument(point, 1), 2) == absent);
}

/// Open CASCADE holds an empty list as a null pointer, which only faces and representations expect.
bool has_empty_list(const File& file, Index entity) {
  if (is_face(file.type(entity)) || mentions(file.type(entity), "REPRESENTATION") ||
      file.type(entity).starts_with("PRODUCT")) {
    return false;
  }
  for (Index v = file.entities[entity].first; v < file.entities[entity].end; ++v) {
    if (file.values[v].kind == ValueKind::list && file.token(v).empty() && file.next(v) == v + 1)
      return true;
  }
  return false;
}

/// What one of the complaints of Open CASCADE's loader means, or nothing if it changes no shape.
std::string explain(std::string_view complaint) {
  // Many exporters are careless with names and flags.
  for (const std::string_view harmless :
       {"String", "Enumeration", "Logical", "(dimensions)", "not Derived"}) {
    if (mentions(complaint, harmless)) return {};
  }
  if (mentions(complaint, "Count of Parameters"))
    return "is malformed: it has the wrong number of parameters";
  // The attribute's name, as the standard has it, stands in brackets.
  const std::size_t open = complaint.find('(');
  const std::size_t close = complaint.find(')', open);
  if (close == std::string_view::npos) return "is malformed: a parameter is of the wrong kind";
  return fmt::format("is malformed: its {} is missing or of the wrong kind",
                     complaint.substr(open + 1, close - open - 1));
}

/// The first fault of an entity whose type Open CASCADE knows, or nothing.
std::string find_misfit(const File& file, Index entity, const Interface_Check& check) {
  for (int i = 1; i <= check.NbFails(); ++i) {
    if (std::string cause = explain(check.CFail(i)); !cause.empty()) return cause;
  }
  if (is_vertex_without_point(file, entity)) return "has no point in space";
  if (has_empty_list(file, entity)) return "has an empty list";
  return std::string(spline_fault(file, entity));
}

/// Open CASCADE would place a shape as if the operator neither scaled nor mirrored it.
bool scales_or_mirrors(const File& file, Index entity) {
  if (file.type(entity) != "CARTESIAN_TRANSFORMATION_OPERATOR_3D") return false;
  // It ends with AXIS1, AXIS2, ORIGIN, SCALE, AXIS3.
  const std::vector<Index> values = file.items(file.entities[entity].first);
  if (values.size() < 5) return false;
  const auto axis = [&](std::size_t from_end, Vec3 otherwise) {
    const Index direction = file.target(values[values.size() - from_end]);
    return direction == absent ? otherwise : file.coordinates(direction);
  };
  const Vec3 normal = cross(axis(5, {1, 0, 0}), axis(4, {}));
  constexpr double rounding = 1e-9;
  return std::abs(file.number(values[values.size() - 2]).value_or(1) - 1) > rounding ||
         dot(normal, axis(1, {0, 0, 1})) < 0;
}

/// Whether Open CASCADE builds such curves or surfaces at all, if their numbers are sound.
bool is_supported_geometry(std::string_view type) {
  return !mentions(type, "COMPOSITE") && !mentions(type, "BOUNDARY_CURVE") &&
         !is_one_of(type, {"CURVE_BOUNDED_SURFACE", "ORIENTED_SURFACE", "SURFACE_CURVE"});
}

}  // namespace

bool note_misfits(const StepData_StepModel& entities, File& file) {
  const std::size_t before = file.faults.size();
  // An entity of an unknown type makes each that refers to it look malformed.
  std::unordered_set<Index> unknown;
  for (int number = 1; number <= entities.NbEntities(); ++number) {
    const Index entity = origin(file, entities, entities.Value(number));
    if (entity == absent || !entities.IsUnknownEntity(number)) continue;
    unknown.insert(entity);
    file.faults.emplace(
        entity, Fault{"is of a type that is not supported, or its name is malformed", true});
  }
  const auto refers_to_unknown = [&](Index entity) {
    for (Index v = file.entities[entity].first; v < file.entities[entity].end; ++v) {
      if (unknown.contains(without_surface_curves(file, file.target(v)))) return true;
    }
    return false;
  };
  for (int number = 1; number <= entities.NbEntities(); ++number) {
    const Index entity = origin(file, entities, entities.Value(number));
    if (entity == absent || is_product(file.type(entity))) continue;
    if (scales_or_mirrors(file, entity))
      file.faults.emplace(entity, Fault{"scales or mirrors a shape, which is not supported", true});
    std::string cause = find_misfit(file, entity, *entities.Check(number, true));
    if (!cause.empty() && !refers_to_unknown(entity))
      file.faults.emplace(entity, Fault{std::move(cause)});
  }
  return file.faults.size() > before;
}

bool note_invalid_geometry(const StepData_StepModel& entities, File& file) {
  const std::size_t before = file.faults.size();
  for (int number = 1; number <= entities.NbEntities(); ++number) {
    const Index entity = origin(file, entities, entities.Value(number));
    if (entity == absent || can_be_built(entities.Value(number))) continue;
    file.faults.emplace(entity, is_supported_geometry(file.type(entity))
                                    ? Fault{"is not valid geometry"}
                                    : Fault{"is not supported in this place", true});
  }
  return file.faults.size() > before;
}

void join_spline_spans(const StepData_StepModel& entities) {
  for (int number = 1; number <= entities.NbEntities(); ++number) {
    const Handle(Standard_Transient)& entity = entities.Value(number);
    if (const auto plain = Handle(StepGeom_BSplineCurveWithKnots)::DownCast(entity)) {
      join_spans(*plain, *plain->KnotMultiplicities(), {});
    } else if (const auto rational = opencascade::handle<RationalSpline>::DownCast(entity)) {
      rational->SetWeightsData(
          join_spans(*rational, *rational->KnotMultiplicities(), rational->WeightsData()));
    }
  }
}

}  // namespace defeature::cad::step
