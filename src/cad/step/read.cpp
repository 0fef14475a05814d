#include <fmt/core.h>

#include <set>

#include <BRep_Builder.hxx>
#include <Interface_Check.hxx>
#include <Interface_HGraph.hxx>
#include <STEPControl_ActorRead.hxx>
#include <STEPControl_Controller.hxx>
#include <StepBasic_ProductDefinition.hxx>
#include <StepShape_ShapeRepresentation.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS_Compound.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>

#include "cad/model.h"
#include "cad/occt.h"
#include "cad/step/load.h"
#include "cad/step/measures.h"
#include "cad/step/strings.h"
#include "defeature/error.h"

namespace defeature::cad {
namespace {

using step::absent;
using step::Index;

/// Notes as faults the entities whose parameters have the wrong number or type, which would be null
/// pointers in the transfer. Says whether there were any.
bool note_misfits(const StepData_StepModel& entities, step::File& file) {
  const std::size_t before = file.faults.size();
  for (int number = 1; number <= entities.NbEntities(); ++number) {
    const Handle(Interface_Check)& check = entities.Check(number, true);
    for (int i = 1; i <= check->NbFails(); ++i) {
      const std::string_view message = check->CFail(i);
      const auto says = [&](std::string_view words) { return message.find(words) != message.npos; };
      const Index entity = step::origin(file, entities, entities.Value(number));
      // Many exporters are careless with names and flags that change no shape.
      const bool harmless =
          says("String") || says("Enumeration") || says("Logical") || says("(dimensions)");
      if (entity == absent || harmless || step::is_product(file.type(entity))) continue;
      file.faults.emplace(entity, fmt::format("is malformed: {}", message));
    }
  }
  return file.faults.size() > before;
}

/// The shapes of the products that are in no assembly or, failing those, of the representations.
TopoDS_Shape transfer_roots(const step::File& file, const StepData_StepModel& entities,
                            const Handle(Transfer_TransientProcess) & process) {
  std::set<Index> components;
  for (Index e = 0; e < file.entities.size(); ++e) {
    if (file.type(e) == "NEXT_ASSEMBLY_USAGE_OCCURRENCE") {
      components.insert(file.target(file.argument(e, 4)));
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
  int missing = 0;
  for (const Index bound : file.items(file.argument(face, 1))) {
    const Index loop = file.target(file.argument(excerpt.targets[bound], 1));
    missing += loop != absent && file.type(loop) != "VERTEX_LOOP" ? 1 : 0;
  }
  for (TopExp_Explorer wire(shape, TopAbs_WIRE); wire.More(); wire.Next()) {
    missing -= TopExp_Explorer(wire.Current(), TopAbs_EDGE).More() ? 1 : 0;
  }
  return missing > 0;
}

void note_faces_and_edges(const step::File& file, const step::Excerpt& excerpt,
                          const StepData_StepModel& entities,
                          const Handle(Transfer_TransientProcess) & process, Model& model) {
  for (int item = 1; item <= process->NbMapped(); ++item) {
    const Index entity = step::origin(file, entities, process->Mapped(item));
    const bool is_face = step::is_face(file, entity);
    const std::string_view type = file.type(entity);
    const bool has_faces = type.ends_with("_SHELL") || type.ends_with("_BREP");
    if (!is_face && !has_faces && type != "EDGE_CURVE") continue;
    const TopoDS_Shape shape = TransferBRep::ShapeResult(process->MapItem(item));
    const std::uint64_t id = file.entities[entity].id;
    if (shape.IsNull()) {
      if (type == "EDGE_CURVE") continue;
      model.warnings.push_back(
          fmt::format("{} #{} cannot be translated, and is left out", type, id));
      continue;
    }
    const std::string name = file.string(file.argument(entity, 0));
    if (name != "NONE" && name.find_first_not_of(' ') != name.npos)
      model.names[shape.TShape()] = name;
    if (const auto cause = excerpt.damaged_faces.find(entity);
        cause != excerpt.damaged_faces.end()) {
      model.damage[shape.TShape()] = cause->second;
    } else if (is_face && lost_a_loop(file, excerpt, entity, shape)) {
      model.damage[shape.TShape()] =
          fmt::format("a loop of {} #{} has a curve that is not valid", type, id);
    }
  }
}

/// Explains a file whose shapes are elsewhere or are meshes.
void note_what_is_not_read(const step::File& file, Model& model) {
  for (Index e = 0; e < file.entities.size(); ++e) {
    if (file.type(e) == "DOCUMENT_FILE") {
      model.why_empty = fmt::format(
          "it is an assembly that only refers to external files, such as {}; read those instead",
          step::encode_string(file.string(file.argument(e, 0))));
      return;
    }
    if (file.type(e) == "TESSELLATED_SHAPE_REPRESENTATION") {
      model.why_empty = "it holds only a mesh of triangles, and no exact faces";
    }
  }
}

}  // namespace

Model read_step(const Source& source, CurvedFaces curved) {
  step::File file = step::parse(source.text);
  const step::ExcerptOptions options{curved == CurvedFaces::bounded, source.limits.faces};
  step::Excerpt excerpt = step::make_excerpt(file, options);
  if (excerpt.entities.empty()) throw CadError("it holds no geometry");

  TranslatorLock lock;
  STEPControl_Controller::Init();
  lock.set("read.step.product.mode", "ON");
  lock.set("read.step.shape.repr", "All");
  lock.set("read.step.nonmanifold", "Off");
  Handle(StepData_StepModel) entities = step::load(file, excerpt);
  if (note_misfits(*entities, file)) {
    excerpt = step::make_excerpt(file, options);
    entities = step::load(file, excerpt);
  }
  Model model;
  const step::Measures measures = step::find_measures(file, excerpt);
  model.file_unit = measures.unit.value_or(1);
  model.tolerance = measures.uncertainty;
  if (!measures.unit) model.warnings.emplace_back("the file states no length unit; taken as mm");

  // STEPControl_Reader would first run semantic checks, which are quadratic in a loop's edges.
  const Handle(Transfer_TransientProcess) process =
      new Transfer_TransientProcess(entities->NbEntities());
  process->SetGraph(new Interface_HGraph(entities, false));
  process->SetActor(new STEPControl_ActorRead);
  process->SetErrorHandle(true);
  model.shape = transfer_roots(file, *entities, process);
  note_faces_and_edges(file, excerpt, *entities, process, model);
  note_what_is_not_read(file, model);
  return model;
}

}  // namespace defeature::cad
