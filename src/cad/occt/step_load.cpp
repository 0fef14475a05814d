#include "cad/occt/step_load.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <span>

#include <RWStepAP214_ReadWriteModule.hxx>
#include <StepAP214.hxx>
#include <StepAP214_Protocol.hxx>
#include <StepData_StepReaderData.hxx>
#include <StepData_StepReaderTool.hxx>

namespace defeature::cad::step {
namespace {

Interface_ParamType parameter_type(ValueKind kind) {
  switch (kind) {
    case ValueKind::integer:
      return Interface_ParamInteger;
    case ValueKind::real:
      return Interface_ParamReal;
    case ValueKind::text:
      return Interface_ParamText;
    case ValueKind::binary:
      return Interface_ParamHexa;
    case ValueKind::enumeration:
      return Interface_ParamEnum;
    case ValueKind::unset:
      return Interface_ParamVoid;
    default:
      return Interface_ParamMisc;
  }
}

/// The records of StepData_StepReaderData. A nested list is a record "$n" before the one that holds
/// it, and each further part of a complex instance a record "#0". Entity e is labelled e + 1.
class Records {
 public:
  Records(const File& file, const Excerpt& excerpt) : file_(file), excerpt_(excerpt) {
    for (const Index entity : excerpt.entities) {
      stand_in_at_ = excerpt.damaged_faces.contains(entity) ? file.argument(entity, 2) : absent;
      // Open CASCADE relies on the alphabetical order of parts, which some exporters do not keep.
      std::vector<Index> parts = file.parts(entity);
      std::ranges::sort(parts, {}, [&](Index part) { return file.token(part); });
      for (const Index part : parts) {
        sublists_ = 0;
        add_list(part, label('#', part == parts.front() ? entity + 1 : 0));
      }
    }
    if (!excerpt.damaged_faces.empty()) add_stand_in_plane();
  }

  /// The result points into this object.
  Handle(StepData_StepReaderData) reader_data() const {
    Handle(StepData_StepReaderData) data = new StepData_StepReaderData(
        0, static_cast<int>(records_.size()), static_cast<int>(parameters_.size()));
    std::size_t next = 0;
    int number = 0;
    for (const Record& record : records_) {
      data->SetRecord(++number, &texts_[record.label], &texts_[record.type], 0);
      for (; next < record.end; ++next) {
        data->AddStepParam(number, &texts_[parameters_[next].text], parameters_[next].type);
      }
      data->InitParams(number);
    }
    return data;
  }

 private:
  /// Texts are positions in `texts_`.
  struct Parameter {
    std::size_t text;
    Interface_ParamType type;
  };
  struct Record {
    std::size_t label;
    std::size_t type;
    std::size_t end;  ///< in `parameters_`
  };

  std::size_t keep(std::string_view text) {
    texts_.append(text).push_back('\0');
    return texts_.size() - text.size() - 1;
  }

  std::size_t label(char sign, std::size_t number) {
    texts_.push_back(sign);
    return keep(fmt::format_int(number).c_str()) - 1;
  }

  Parameter reference(std::size_t entity) { return {label('#', entity + 1), Interface_ParamIdent}; }

  Parameter literal(Index value) {
    const std::string_view token = file_.token(value);
    const ValueKind kind = file_.values[value].kind;
    if (kind == ValueKind::unset) return {keep("$"), Interface_ParamVoid};
    // Names are decoded from the file itself, so Open CASCADE needs only the plain ones.
    const auto odd = [](char c) { return c < ' ' || c > '~' || c == '\\' || c == '\''; };
    const bool hidden = kind == ValueKind::text &&
                        (token.size() > 80 || std::any_of(token.begin() + 1, token.end() - 1, odd));
    return {keep(hidden ? "''" : token), parameter_type(kind)};
  }

  void add_record(std::size_t name, std::string_view type, std::span<const Parameter> parameters) {
    parameters_.insert(parameters_.end(), parameters.begin(), parameters.end());
    records_.push_back({name, keep(type.empty() ? "/* (SUB) */" : type), parameters_.size()});
  }

  void add_list(Index list, std::size_t name) {
    const std::size_t first = pending_.size();
    for (Index v = list + 1; v < file_.next(list); v = file_.next(v)) {
      if (file_.values[v].kind == ValueKind::list) {
        const std::size_t sublist = label('$', ++sublists_);
        add_list(v, sublist);
        pending_.push_back({sublist, Interface_ParamSub});
      } else if (file_.values[v].kind != ValueKind::reference) {
        pending_.push_back(literal(v));
      } else if (excerpt_.targets[v] != absent) {
        pending_.push_back(reference(excerpt_.targets[v]));
      } else if (v == stand_in_at_) {
        pending_.push_back(reference(file_.entities.size()));
      } else if (!file_.token(list).empty()) {
        pending_.push_back({keep("$"), Interface_ParamVoid});
      }
    }
    add_record(name, file_.token(list), std::span(pending_).subspan(first));
    pending_.resize(first);
  }

  void add_stand_in_plane() {
    const std::size_t plane = file_.entities.size();
    const Parameter name{keep("''"), Interface_ParamText};
    const Parameter zero{keep("0."), Interface_ParamReal};
    const Parameter unset{keep("$"), Interface_ParamVoid};
    const Parameter coordinates{keep("$1"), Interface_ParamSub};
    add_record(reference(plane).text, "PLANE", std::array{name, reference(plane + 1)});
    add_record(reference(plane + 1).text, "AXIS2_PLACEMENT_3D",
               std::array{name, reference(plane + 2), unset, unset});
    add_record(coordinates.text, "", std::array{zero, zero, zero});
    add_record(reference(plane + 2).text, "CARTESIAN_POINT", std::array{name, coordinates});
  }

  const File& file_;
  const Excerpt& excerpt_;
  std::string texts_;
  std::vector<Parameter> parameters_;
  std::vector<Parameter> pending_;
  std::vector<Record> records_;
  std::size_t sublists_ = 0;
  Index stand_in_at_ = absent;
};

}  // namespace

void spell_out_short_names(File& file) {
  const RWStepAP214_ReadWriteModule schema;
  std::unordered_map<std::string, Value> long_names;
  for (const Entity& entity : file.entities) {
    for (Index part = entity.first; part < entity.end; part = file.next(part)) {
      Value& keyword = file.values[part];
      if (keyword.size > longest_short_name) continue;
      const auto [known, is_new] = long_names.emplace(file.token(part), keyword);
      if (const int type = is_new ? schema.CaseStep(known->first.c_str()) : 0; type > 0) {
        const std::string_view name = schema.StepType(type).ToCString();
        known->second.begin = static_cast<Index>(file.text.size());
        known->second.size = static_cast<Index>(name.size());
        file.text += name;
      }
      keyword.begin = known->second.begin;
      keyword.size = known->second.size;
    }
  }
}

Handle(StepData_StepModel) load(const File& file, const Excerpt& excerpt) {
  const Records records(file, excerpt);
  Handle(StepData_StepModel) model = new StepData_StepModel;
  model->SetProtocol(StepAP214::Protocol());
  StepData_StepReaderTool tool(records.reader_data(), StepAP214::Protocol());
  tool.SetErrorHandle(true);
  tool.Prepare(Handle(StepData_FileRecognizer)());
  tool.LoadModel(model);
  return model;
}

Index origin(const File& file, const StepData_StepModel& model,
             const Handle(Standard_Transient) & entity) {
  const auto index = static_cast<Index>(model.IdentLabel(entity) - 1);
  return index < file.entities.size() ? index : absent;
}

}  // namespace defeature::cad::step
