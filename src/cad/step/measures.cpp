#include "cad/step/measures.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <unordered_set>

#include "cad/step/syntax.h"
#include "cad/units.h"
#include "defeature/cad.h"
#include "io/text.h"

namespace defeature::cad::step {
namespace {

/// Units may be defined by each other. A longer chain than this is taken for a cycle.
constexpr int longest_chain = 32;

/// In millimetres. Beyond these a unit is a slip of the pen, and squares of lengths are unsafe.
constexpr double least_unit = 1e-9;
constexpr double greatest_unit = 1e9;

/// The SI unit at the end of a chain of definitions.
constexpr std::string_view metre = ".METRE.";
constexpr std::string_view radian = ".RADIAN.";

/// The parameter of a part that is `from_end` before its last. The parameters of a type's
/// supertypes come before its own in a simple instance, and are elsewhere in a complex one.
Index own_parameter(const File& file, Index entity, std::string_view type, std::size_t from_end) {
  const std::vector<Index> values = file.items(file.part(entity, type));
  return from_end < values.size() ? values[values.size() - 1 - from_end] : absent;
}

/// In thousandths of the SI unit.
std::optional<double> prefix_size(std::string_view prefix) {
  using Prefix = std::pair<std::string_view, double>;
  constexpr std::array<Prefix, 12> prefixes{{{".PICO.", 1e-9},
                                             {".NANO.", 1e-6},
                                             {".MICRO.", 1e-3},
                                             {".MILLI.", 1},
                                             {".CENTI.", 10},
                                             {".DECI.", 100},
                                             {"$", 1e3},
                                             {"*", 1e3},
                                             {".DECA.", 1e4},
                                             {".HECTO.", 1e5},
                                             {".KILO.", 1e6},
                                             {".MEGA.", 1e9}}};
  const auto found = std::ranges::find(prefixes, prefix, &Prefix::first);
  return found == prefixes.end() ? std::nullopt : std::optional(found->second);
}

std::optional<double> unit_size(const File& file, Index unit, std::string_view base, int depth = 0);

/// An entity that is VALUE, UNIT, whether alone or as the part of a complex instance.
std::optional<double> measure_size(const File& file, Index measure, std::string_view base,
                                   int depth = 0) {
  const Index part = file.part(measure, "MEASURE_WITH_UNIT");
  const auto argument = [&](std::size_t i) {
    return part == absent ? file.argument(measure, i) : file.item(part, i);
  };
  const auto value = file.number(argument(0));
  const auto unit = unit_size(file, file.target(argument(1)), base, depth + 1);
  if (!value || !unit || file.faults.contains(measure)) return std::nullopt;
  return *value * *unit;
}

/// In thousandths of `base`, or nothing if the unit does not lead to that.
std::optional<double> unit_size(const File& file, Index unit, std::string_view base, int depth) {
  if (depth > longest_chain || file.faults.contains(unit)) return std::nullopt;
  if (const Index factor = own_parameter(file, unit, "CONVERSION_BASED_UNIT", 0); factor != absent)
    return measure_size(file, file.target(factor), base, depth);
  if (spelling(file, own_parameter(file, unit, "SI_UNIT", 0)) != base) return std::nullopt;
  return prefix_size(spelling(file, own_parameter(file, unit, "SI_UNIT", 1)));
}

/// What a representation's context states.
struct Context {
  std::optional<double> length;       ///< in millimetres
  std::optional<double> angle;        ///< in radians
  std::optional<double> uncertainty;  ///< in millimetres
  std::optional<Fault> fault;
  std::string warning;
};

void note_length_unit(const File& file, Index unit, double size, Context& context) {
  const Unit* known = find_unit(size);
  if (known != nullptr) size = known->millimetres;
  const std::string name = file.string(own_parameter(file, unit, "CONVERSION_BASED_UNIT", 1));
  const Unit* named = find_unit_if([&](const Unit& other) {
    return other.step_name != nullptr && io::lower_case(other.step_name) == io::lower_case(name);
  });
  // Survey feet and rounded factors are nearer than this to the unit of their name.
  constexpr double same_unit = 1e-3;
  if (named != nullptr && std::abs(size / named->millimetres - 1) > same_unit) {
    context.warning = fmt::format(
        "the length unit is named {} but defined as {:g} mm; the definition counts", name, size);
  } else if (context.length.value_or(size) != size) {
    context.warning = fmt::format("a shape has two length units, {} and {}; the second counts",
                                  unit_name(context.length.value_or(size)), unit_name(size));
  }
  context.length = size;
}

Context read_context(const File& file, Index entity) {
  const auto listed = [&](std::string_view type) {
    return file.items(own_parameter(file, entity, type, 0));
  };
  Context context;
  std::optional<Fault> doubt;
  for (const Index value : listed("GLOBAL_UNIT_ASSIGNED_CONTEXT")) {
    const Index unit = file.target(value);
    const auto length = unit_size(file, unit, metre);
    const std::string_view name = file.token(value);
    if (length && *length > least_unit && *length < greatest_unit) {
      note_length_unit(file, unit, *length, context);
    } else if (const auto angle = unit_size(file, unit, radian); angle > 0) {
      context.angle = angle.value_or(0) / 1000;
    } else if (file.part(unit, "CONTEXT_DEPENDENT_UNIT") != absent &&
               file.part(unit, "LENGTH_UNIT") != absent) {
      doubt = {fmt::format("has {}, a length unit of no stated size, which is not supported", name),
               true};
    } else if (const auto fault = file.faults.find(unit); fault != file.faults.end()) {
      doubt = {fmt::format("has no length unit, as {} {}", name, fault->second.cause)};
    } else if (length || file.part(unit, "LENGTH_UNIT") != absent) {
      doubt = {fmt::format("has {}, which is no usable length unit", name)};
    } else if (unit == absent) {
      doubt = {fmt::format("has no length unit, as {} is missing", name)};
    }
  }
  if (!context.length) context.fault = doubt;
  for (const Index value : listed("GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT")) {
    const double size = measure_size(file, file.target(value), metre).value_or(0);
    if (size > 0 && size < greatest_unit)
      context.uncertainty = std::min(size, context.uncertainty.value_or(size));
  }
  return context;
}

void restate_context(File& file, Index entity, const Context& context, double length) {
  const auto add = [&](const std::string& text) { return handle(define(file, entity, text)); };
  const auto add_unit = [&](std::string_view kind, double factor, std::string_view si) {
    const std::string base = add(fmt::format("({}_UNIT() NAMED_UNIT(*) SI_UNIT({}))", kind, si));
    const std::string measure =
        add(fmt::format("{0}_MEASURE_WITH_UNIT({0}_MEASURE({1:.17E}),{2})", kind, factor, base));
    return add(fmt::format("(CONVERSION_BASED_UNIT('',{}) {}_UNIT() NAMED_UNIT({}))", measure, kind,
                           add("DIMENSIONAL_EXPONENTS(0.,0.,0.,0.,0.,0.,0.)")));
  };
  std::vector<std::string> units{add_unit("LENGTH", length, ".MILLI.,.METRE.")};
  if (context.angle) units.push_back(add_unit("PLANE_ANGLE", *context.angle, "$,.RADIAN."));
  std::string parts = fmt::format(
      "GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNIT_ASSIGNED_CONTEXT(({})) "
      "REPRESENTATION_CONTEXT('','')",
      fmt::join(units, ","));
  if (context.uncertainty) {
    parts += fmt::format(
        "GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({}))",
        add(fmt::format("UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({:.17E}),{},'','')",
                        *context.uncertainty / length, units.front())));
  }
  redefine(file, entity, '(' + parts + ')');
}

enum class Content { placements, curves, faces };

Content content_of(const File& file, Index representation) {
  Content content = Content::placements;
  for (const Index item : file.listed(representation, 1)) {
    const std::string_view type = file.type(item);
    if (mentions(type, "BREP") || mentions(type, "FACE") || type == "GEOMETRIC_SET")
      return Content::faces;
    if (mentions(type, "CURVE") || mentions(type, "WIREFRAME")) content = Content::curves;
  }
  return content;
}

/// Open CASCADE takes the distance of an offset curve to be in millimetres, whatever the unit.
void convert_offsets(File& file, Index representation, double unit,
                     std::unordered_set<Index>& seen) {
  for (std::vector<Index> pending = file.listed(representation, 1); !pending.empty();) {
    const Index entity = pending.back();
    pending.pop_back();
    if (entity == absent || file.type(entity) == "MAPPED_ITEM" || !seen.insert(entity).second)
      continue;
    for (Index v = file.entities[entity].first; v < file.entities[entity].end; ++v)
      pending.push_back(file.target(v));
    const auto distance = file.number(file.argument(entity, 2));
    if (file.type(entity) != "OFFSET_CURVE_3D" || !distance) continue;
    redefine(file, entity,
             fmt::format("OFFSET_CURVE_3D('',{},{:.17E},.F.,{})",
                         spelling(file, file.argument(entity, 1)), unit * *distance,
                         spelling(file, file.argument(entity, 4))));
  }
}

/// Whether an arc's ends are given only as angles.
bool needs_an_angle_unit(const File& file, Index entity) {
  const auto is_point = [](Index trim) { return trim != absent; };
  return file.type(entity) == "TRIMMED_CURVE" &&
         is_one_of(file.type(file.linked(entity, 1)), {"CIRCLE", "ELLIPSE"}) &&
         std::ranges::none_of(file.listed(entity, 2), is_point);
}

struct Shape {
  Index representation;
  Content content;
  const Context* context;
};

/// `shapes` are in order of precedence, and not empty.
Measures summarise(const std::vector<Shape>& shapes, bool has_angles) {
  const auto stated = std::ranges::find_if(
      shapes, [](const Shape& shape) { return shape.context->length.has_value(); });
  const Context& first = *(stated == shapes.end() ? shapes.front() : *stated).context;
  Measures measures{first.length.value_or(1), first.uncertainty.value_or(0)};
  const std::string unit = unit_name(measures.unit);
  std::set<std::string> warnings;
  for (const auto& [representation, content, context] : shapes) {
    measures.is_uniform = measures.is_uniform && context->length == measures.unit;
    if (content != shapes.front().content || context->fault) continue;
    if (!context->warning.empty()) warnings.insert(context->warning);
    if (!context->length) {
      warnings.insert(fmt::format("{} states no length unit; taken as {}, unless --unit gives it",
                                  first.length ? "a shape" : "the file", unit));
    } else if (context->length != measures.unit) {
      warnings.insert(fmt::format(
          "its shapes are in {0} and in {1}; each is read in its own unit, and the file's is {0}",
          unit, unit_name(context->length.value_or(1))));
    }
    if (has_angles && !context->angle)
      warnings.insert("the file states no usable unit of angle; taken as degrees");
  }
  measures.warnings.assign(warnings.begin(), warnings.end());
  return measures;
}

void impose(const Unit& unit, double stated, std::map<Index, Context>& contexts) {
  for (auto& [entity, context] : contexts) {
    context.length = unit.millimetres * (context.length.value_or(stated) / stated);
    if (context.uncertainty) *context.uncertainty *= unit.millimetres / stated;
    context.fault.reset();
    context.warning.clear();
  }
}

}  // namespace

Measures settle_measures(File& file, const Unit* imposed) {
  std::map<Index, Context> contexts;
  std::vector<Shape> shapes;
  bool has_offsets = false;
  bool has_angles = false;
  for (Index e = 0; e < file.entities.size(); ++e) {
    has_offsets = has_offsets || file.type(e) == "OFFSET_CURVE_3D";
    has_angles = has_angles || needs_an_angle_unit(file, e);
    const Index context = is_shape_representation(file.type(e)) ? file.linked(e, 2) : absent;
    if (file.part(context, "REPRESENTATION_CONTEXT") == absent &&
        !file.type(context).ends_with("_CONTEXT")) {
      continue;
    }
    if (!contexts.contains(context)) contexts.emplace(context, read_context(file, context));
    shapes.push_back({e, content_of(file, e), &contexts.at(context)});
  }
  if (shapes.empty()) return {};
  std::ranges::stable_sort(shapes, std::greater(), &Shape::content);
  if (imposed != nullptr) impose(*imposed, summarise(shapes, has_angles).unit, contexts);
  Measures measures = summarise(shapes, has_angles);
  for (const auto& [entity, context] : contexts) {
    if (context.fault) file.faults.emplace(entity, *context.fault);
    if (!file.faults.contains(entity))
      restate_context(file, entity, context, context.length.value_or(measures.unit));
  }
  std::unordered_set<Index> seen;
  for (const Shape& shape : shapes) {
    if (has_offsets)
      convert_offsets(file, shape.representation, shape.context->length.value_or(measures.unit),
                      seen);
  }
  return measures;
}

}  // namespace defeature::cad::step
