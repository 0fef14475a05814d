#include "cad/step/measures.h"

#include <fmt/core.h>

#include <array>

#include "cad/units.h"
#include "defeature/error.h"

namespace defeature::cad::step {
namespace {

std::optional<double> unit_length(const File& file, Index unit);

/// An entity that is VALUE, UNIT, whether alone or as the part of a complex instance.
std::optional<double> measured_length(const File& file, Index measure) {
  const Index part = file.part(measure, "MEASURE_WITH_UNIT");
  const auto argument = [&](std::size_t i) {
    return part == absent ? file.argument(measure, i) : file.item(part, i);
  };
  const auto value = file.number(argument(0));
  const auto unit = value ? unit_length(file, file.target(argument(1))) : std::nullopt;
  return unit ? std::optional(*value * *unit) : std::nullopt;
}

std::optional<double> unit_length(const File& file, Index unit) {
  if (const Index converted = file.part(unit, "CONVERSION_BASED_UNIT"); converted != absent) {
    return measured_length(file, file.target(file.item(converted, 1)));
  }
  const std::vector<Index> si = file.items(file.part(unit, "SI_UNIT"));
  if (si.size() < 2 || file.token(si.back()) != ".METRE.") return std::nullopt;
  using Prefix = std::pair<std::string_view, double>;
  constexpr std::array<Prefix, 9> prefixes{{{".NANO.", 1e-6},
                                            {".MICRO.", 1e-3},
                                            {".MILLI.", 1},
                                            {".CENTI.", 10},
                                            {".DECI.", 100},
                                            {"$", 1e3},
                                            {".DECA.", 1e4},
                                            {".HECTO.", 1e5},
                                            {".KILO.", 1e6}}};
  for (const auto& [prefix, millimetres] : prefixes) {
    if (file.token(si[si.size() - 2]) == prefix) return millimetres;
  }
  return 0;
}

Measures context_measures(const File& file, Index context) {
  const auto listed = [&](std::string_view part) {
    return file.items(file.item(file.part(context, part), 0));
  };
  Measures measures;
  for (const Index unit : listed("GLOBAL_UNIT_ASSIGNED_CONTEXT")) {
    const auto length = unit_length(file, file.target(unit));
    if (!length) continue;
    if (!(*length > 1e-9 && *length < 1e9)) {
      throw CadError(
          fmt::format("the file is damaged: {} is no usable length unit", file.token(unit)));
    }
    const Unit* named = find_unit(*length);
    measures.unit = named != nullptr ? named->millimetres : *length;
  }
  for (const Index measure : listed("GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT")) {
    measures.uncertainty =
        measured_length(file, file.target(measure)).value_or(measures.uncertainty);
  }
  return measures;
}

}  // namespace

Measures find_measures(const File& file, const Excerpt& excerpt) {
  std::optional<Measures> plain;
  for (const Index entity : excerpt.entities) {
    if (!file.type(entity).ends_with("_SHAPE_REPRESENTATION") &&
        file.type(entity) != "SHAPE_REPRESENTATION") {
      continue;
    }
    const Index context = file.argument(entity, 2);
    if (file.target(context) == absent) continue;
    const Measures measures = context_measures(file, file.target(context));
    if (!measures.unit) continue;
    // A plain SHAPE_REPRESENTATION mostly holds nothing but placements.
    if (file.type(entity) != "SHAPE_REPRESENTATION") return measures;
    if (!plain) plain = measures;
  }
  return plain.value_or(Measures{});
}

}  // namespace defeature::cad::step
