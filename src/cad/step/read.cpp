#include <fmt/core.h>

#include <set>

#include <BRep_Builder.hxx>

#include <Interface_CheckIterator.hxx>
#include <Interface_HGraph.hxx>
#include <STEPControl_ActorRead.hxx>
#include <STEPControl_Controller.hxx>
#include <StepBasic_ProductDefinition.hxx>
#include <StepShape_ShapeRepresentation.hxx>

#include <TopoDS_Compound.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>

#include "cad/model.h"
#include "cad/occt.h"
#include "cad/step/load.h"
#include "cad/step/measures.h"
#include "cad/step/screening.h"
#include "cad/step/strings.h"
#include "defeature/error.h"

namespace defeature::cad {
namespace {

using step::absent;
using step::Index;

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
  std::size_t loops = 0;
  for (const Index bound : file.items(file.argument(face, 1))) {
    const Index loop = file.target(file.argument(excerpt.targets[bound], 1));
    loops += loop != absent && file.type(loop) != "VERTEX_LOOP" ? 1 : 0;
  }
  return count_wires(shape) < loops;
}

/// The widest gap between consecutive edges of a face that Open CASCADE closes without a trace,
/// by merging vertices within the file's tolerance. In the file's unit.
double widest_vertex_gap(const step::File& file, Index face) {
  const auto linked = [&](Index entity, std::size_t position) {
    return file.target(file.argument(entity, position));
  };
  const auto vertex = [&](Index oriented, bool last) {
    const Index sense = file.argument(oriented, 4);
    return linked(linked(oriented, 3),
                  last == (sense != absent && file.token(sense) == ".T.") ? 2 : 1);
  };
  const auto position = [&](Index at) {
    const auto coordinate = [&](std::size_t i) {
      return file.number(file.item(file.argument(linked(at, 1), 1), i)).value_or(0);
    };
    return Vec3{coordinate(0), coordinate(1), coordinate(2)};
  };
  double widest = 0;
  for (const Index bound : file.items(file.argument(face, 1))) {
    const std::vector<Index> edges = file.items(file.argument(linked(file.target(bound), 1), 1));
    for (std::size_t i = 0; i < edges.size(); ++i) {
      const Index end = vertex(file.target(edges[i]), true);
      const Index start = vertex(file.target(edges[(i + 1) % edges.size()]), false);
      if (end != start) widest = std::max(widest, norm(position(end) - position(start)));
    }
  }
  return widest;
}

void note_face(const step::File& file, const step::Excerpt& excerpt, Index face,
               const TopoDS_Shape& shape, Model& model) {
  if (const auto cause = excerpt.damaged_faces.find(face); cause != excerpt.damaged_faces.end()) {
    model.damage[shape.TShape()] = cause->second;
  } else if (lost_a_loop(file, excerpt, face, shape)) {
    model.damage[shape.TShape()] =
        fmt::format("a loop of #{} cannot be translated", file.entities[face].id);
  } else if (const double gap = widest_vertex_gap(file, face); gap > 0) {
    model.vertex_gaps[shape.TShape()] = gap * model.file_unit;
  }
}

/// Notes names and damage, and gives the first face, shell or solid that was lost, or `absent`.
Index note_results(const step::File& file, const step::Excerpt& excerpt,
                   const StepData_StepModel& entities, const Transfer_TransientProcess& process,
                   Model& model) {
  Index lost = absent;
  for (int item = 1; item <= process.NbMapped(); ++item) {
    const Index entity = step::origin(file, entities, process.Mapped(item));
    const std::string_view type = file.type(entity);
    const bool is_face = step::is_face(file, entity);
    const TopoDS_Shape shape = TransferBRep::ShapeResult(process.MapItem(item));
    if (shape.IsNull()) {
      const bool has_faces = type.ends_with("_SHELL") || type.ends_with("_BREP") ||
                             type.ends_with("_SURFACE_MODEL") || type == "FACE" ||
                             type == "ORIENTED_FACE" || type == "SUBFACE";
      if (lost == absent && (is_face || has_faces)) lost = entity;
      continue;
    }
    if (is_face) note_face(file, excerpt, entity, shape, model);
    const std::string name =
        is_face || type == "EDGE_CURVE" ? file.string(file.argument(entity, 0)) : "";
    if (name != "NONE" && name.find_first_not_of(' ') != name.npos)
      model.names[shape.TShape()] = name;
  }
  return lost;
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

Model measured_model(const step::File& file, const step::Excerpt& excerpt) {
  const step::Measures measures = step::find_measures(file, excerpt);
  Model model{.file_unit = measures.unit.value_or(1), .tolerance = measures.uncertainty};
  if (!measures.unit) model.warnings.emplace_back("the file states no length unit; taken as mm");
  note_what_is_not_read(file, model);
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
  // A sound file takes one round. A round that finds new faults is followed by one without them.
  for (int round = 0; round < 4; ++round) {
    const step::Excerpt excerpt =
        step::make_excerpt(file, {curved == CurvedFaces::bounded, source.limits.faces});
    if (excerpt.entities.empty()) throw CadError("it holds no geometry");
    const Handle(StepData_StepModel) entities = step::load(file, excerpt);
    if (step::note_misfits(*entities, file)) continue;
    Model model = measured_model(file, excerpt);
    step::adapt_curves(*entities, model.file_unit);

    // STEPControl_Reader would first run semantic checks, which are quadratic in a loop's edges.
    const Handle(Transfer_TransientProcess) process =
        new Transfer_TransientProcess(entities->NbEntities());
    process->SetGraph(new Interface_HGraph(entities, false));
    process->SetActor(new STEPControl_ActorRead);
    process->SetErrorHandle(true);
    model.shape = transfer_roots(file, *entities, process);
    const Index lost = note_results(file, excerpt, *entities, *process, model);
    const bool complete = lost == absent && process->CheckList(true).IsEmpty(true);
    if (!complete && step::note_invalid_geometry(*entities, file)) continue;
    if (lost != absent) {
      add_lost_face(model, fmt::format("{} #{} cannot be translated", file.type(lost),
                                       file.entities[lost].id));
    }
    return model;
  }
  throw CadError("the file is damaged in many places");
}

}  // namespace defeature::cad
