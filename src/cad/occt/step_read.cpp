#include <fmt/core.h>

#include <algorithm>
#include <set>

#include <BRep_Builder.hxx>
#include <Interface_CheckIterator.hxx>
#include <Interface_HGraph.hxx>
#include <STEPControl_ActorRead.hxx>
#include <STEPControl_Controller.hxx>
#include <Standard_Version.hxx>
#include <StepBasic_ProductDefinition.hxx>
#include <StepShape_ShapeRepresentation.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS_Compound.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>

#include "cad/occt/model.h"
#include "cad/occt/step_load.h"
#include "cad/occt/step_screening.h"
#include "cad/occt/translator.h"
#include "cad/step/measures.h"
#include "cad/step/restate.h"
#include "cad/step/survey.h"
#include "cad/step/syntax.h"
#include "defeature/error.h"

namespace defeature::cad {
namespace {

using step::absent;
using step::Index;

/// A sound file takes one round. A round that finds new faults is followed by one without them:
/// unknown types, then parameters that do not fit, then geometry that cannot be built.
constexpr int most_rounds = 6;

/// From 7.8 on, the translator takes its settings from the model, and not from the globals.
Handle(STEPControl_ActorRead)
    make_actor([[maybe_unused]] const Handle(StepData_StepModel) & entities) {
#if OCC_VERSION_HEX >= 0x070800
  entities->InternalParameters.EncodeRegAngle = 0;
  entities->SetLocalLengthUnit(1);
  return new STEPControl_ActorRead(entities);
#else
  return new STEPControl_ActorRead;
#endif
}

/// The shapes of the products that are in no assembly or, failing those, of the representations.
TopoDS_Shape transfer_roots(const step::File& file, const StepData_StepModel& entities,
                            const Handle(Transfer_TransientProcess) & process) {
  std::set<Index> components;
  for (Index e = 0; e < file.entities.size(); ++e) {
    if (file.type(e) == "NEXT_ASSEMBLY_USAGE_OCCURRENCE") {
      components.insert(file.linked(e, 4));
    }
  }
  TopoDS_Compound all;
  BRep_Builder().MakeCompound(all);
  for (const auto& type :
       {STANDARD_TYPE(StepBasic_ProductDefinition), STANDARD_TYPE(StepShape_ShapeRepresentation)}) {
    for (int number = 1; number <= entities.NbEntities(); ++number) {
      const Handle(Standard_Transient)& entity = entities.Value(number);
      if (!entity->IsKind(type) || components.contains(step::origin(file, entities, entity)))
        continue;
      const TopoDS_Shape shape = TransferBRep::ShapeResult(process->Transferring(entity));
      if (!shape.IsNull()) BRep_Builder().Add(all, shape);
    }
    if (all.NbChildren() > 0 || !components.empty()) break;
  }
  return all;
}

/// Open CASCADE leaves out a loop that it cannot translate, and calls the face sound.
bool lost_a_loop(const step::File& file, const step::Excerpt& excerpt, Index face,
                 const TopoDS_Shape& shape) {
  std::size_t loops = 0;
  for (const Index bound : file.items(file.argument(face, 1))) {
    const Index loop = file.linked(excerpt.targets[bound], 1);
    loops += loop != absent && file.type(loop) != "VERTEX_LOOP" ? 1 : 0;
  }
  return count_wires(shape) < loops;
}

/// Adds to a model what its file says of the shapes that a transfer made, and of those it lost.
class Review {
 public:
  Review(const step::File& file, const step::Excerpt& excerpt, Model& model)
      : file_(file),
        excerpt_(excerpt),
        model_(model),
        roles_(step::find_roles(file)),
        made_(file.entities.size()) {}

  void note_results(const StepData_StepModel& entities, const Transfer_TransientProcess& process) {
    for (int item = 1; item <= process.NbMapped(); ++item) {
      const Index entity = step::origin(file_, entities, process.Mapped(item));
      if (entity != absent) note(entity, TransferBRep::ShapeResult(process.MapItem(item)));
    }
  }

  /// Whether a face, shell or solid that was handed over gave no shape.
  bool has_failures() const { return failed_ != absent; }

  /// Throws CadError if the losses have left nothing.
  void note_losses() {
    std::vector<step::Fault> losses = excerpt_.losses;
    if (has_failures())
      losses.insert(losses.begin(), {file_.label(failed_) + " cannot be translated"});
    if (losses.empty()) return warn_of_unplaced_faces();
    if (!TopExp_Explorer(model_.shape, TopAbs_FACE).More() &&
        !TopExp_Explorer(model_.shape, TopAbs_EDGE).More()) {
      throw CadError(step::refusal(losses.front()));
    }
    model_.warnings.push_back(
        fmt::format("some of the file is left out: {}", losses.front().cause));
    std::vector<double> areas;
    for (Index e = 0; e < file_.entities.size(); ++e) {
      if (step::is_face(file_.type(e)) && !made_[e]) areas.push_back(greatest_area(e));
    }
    if (areas.empty() && !has_failures()) return;
    const bool known = !areas.empty() && std::ranges::min(areas) > 0;
    add_lost_face(model_, {losses.front().cause, known ? std::ranges::max(areas) : 0});
  }

 private:
  double greatest_area(Index face) const {
    return step::greatest_area(file_, face) * model_.file_unit * model_.file_unit;
  }

  void note(Index entity, const TopoDS_Shape& shape) {
    const std::string_view type = file_.type(entity);
    const bool is_face = step::is_face(type);
    if (shape.IsNull()) {
      const bool has_faces =
          type.ends_with("_SHELL") || type.ends_with("_BREP") || type.ends_with("_SURFACE_MODEL");
      if (!has_failures() && (is_face || has_faces)) failed_ = entity;
      return;
    }
    made_[entity] = true;
    if (is_face) note_face(entity, shape);
    if (const auto role = roles_.find(entity); role != roles_.end())
      model_.roles.set(shape, role->second);
    const std::string name = is_face || type == "EDGE_CURVE" ? step::name_of(file_, entity) : "";
    if (!name.empty()) model_.names[shape.TShape()] = name;
  }

  void note_face(Index face, const TopoDS_Shape& shape) {
    const auto cause = excerpt_.damaged_faces.find(face);
    if (cause != excerpt_.damaged_faces.end()) {
      model_.damage[shape.TShape()] = {cause->second, greatest_area(face)};
    } else if (lost_a_loop(file_, excerpt_, face, shape)) {
      model_.damage[shape.TShape()] = {
          fmt::format("a loop of #{} cannot be translated", file_.entities[face].id),
          greatest_area(face)};
    } else if (const double gap = step::widest_vertex_gap(file_, face); gap > 0) {
      model_.vertex_gaps[shape.TShape()] = gap * model_.file_unit;
    }
  }

  /// Such faces belong to a shape that no product has, or to a part that no assembly places.
  void warn_of_unplaced_faces() {
    const auto unplaced = [&](Index e) { return step::is_face(file_.type(e)) && !made_[e]; };
    const auto first = std::ranges::find_if(excerpt_.entities, unplaced);
    if (first == excerpt_.entities.end()) return;
    model_.warnings.push_back(fmt::format(
        "faces that are placed in no product, such as {}, are left out", file_.label(*first)));
  }

  const step::File& file_;
  const step::Excerpt& excerpt_;
  Model& model_;
  std::unordered_map<Index, std::string_view> roles_;
  std::vector<bool> made_;  ///< by entity
  Index failed_ = absent;
};

/// A model with all but its shapes.
Model outline_model(step::File& file, const Unit* unit) {
  step::Measures measures = step::settle_measures(file, unit);
  Model model{.file_unit = measures.unit,
              .tolerance = measures.uncertainty,
              .warnings = std::move(measures.warnings)};
  step::Unread unread = step::find_unread(file);
  if (!unread.why_empty.empty()) model.why_empty = std::move(unread.why_empty);
  if (!unread.warning.empty()) model.warnings.push_back(std::move(unread.warning));
  if (std::string doubt = step::doubt_of_placements(file); !doubt.empty())
    model.warnings.push_back(std::move(doubt));
  return model;
}

}  // namespace

Model read_step(const Source& source, CurvedFaces curved) {
  step::File file = step::parse(source.text);
  TranslatorLock lock;
  STEPControl_Controller::Init();
  lock.set("read.step.product.mode", "ON");
  lock.set("read.step.shape.repr", "All");
  lock.set("read.step.nonmanifold", "Off");
  step::spell_out_short_names(file);
  step::restate(file);
  const Model empty = outline_model(file, source.unit);
  for (int round = 0; round < most_rounds; ++round) {
    step::stand_in_for_lost_faces(file);
    const step::Excerpt excerpt =
        step::make_excerpt(file, {curved == CurvedFaces::bounded, source.limits.faces});
    if (excerpt.entities.empty()) {
      throw CadError(excerpt.losses.empty() ? empty.why_empty : step::refusal(excerpt.losses[0]));
    }
    const Handle(StepData_StepModel) entities = step::load(file, excerpt);
    if (step::note_misfits(*entities, file)) continue;
    step::join_spline_spans(*entities);

    // STEPControl_Reader would first run semantic checks, which are quadratic in a loop's edges.
    const Handle(Transfer_TransientProcess) process =
        new Transfer_TransientProcess(entities->NbEntities());
    process->SetGraph(new Interface_HGraph(entities, false));
    process->SetActor(make_actor(entities));
    process->SetErrorHandle(true);
    Model model = empty;
    model.shape = transfer_roots(file, *entities, process);
    Review review(file, excerpt, model);
    review.note_results(*entities, *process);
    const bool complete = !review.has_failures() && process->CheckList(true).IsEmpty(true);
    if (!complete && step::note_invalid_geometry(*entities, file)) continue;
    review.note_losses();
    return model;
  }
  throw CadError("the file is damaged in many places");
}

}  // namespace defeature::cad
