#include <fmt/core.h>
#include <sys/mman.h>

#include <algorithm>

#include <BRep_Builder.hxx>
#include <IGESBasic_Group.hxx>
#include <IGESControl_Controller.hxx>
#include <IGESData_IGESModel.hxx>
#include <IGESData_Protocol.hxx>
#include <IGESFile_Read.hxx>
#include <IGESSelect_WorkLibrary.hxx>
#include <IGESToBRep.hxx>
#include <IGESToBRep_Actor.hxx>
#include <Interface_Check.hxx>
#include <Interface_EntityIterator.hxx>
#include <Interface_Graph.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS_Compound.hxx>
#include <TopoDS_Iterator.hxx>
#include <TransferBRep.hxx>
#include <Transfer_Binder.hxx>
#include <Transfer_TransientProcess.hxx>

#include "cad/drawing/drawing.h"
#include "cad/iges/checks.h"
#include "cad/iges/syntax.h"
#include "cad/occt/iges_entities.h"
#include "cad/occt/iges_instances.h"
#include "cad/occt/model.h"
#include "cad/occt/translator.h"
#include "defeature/error.h"
#include "io/descriptor.h"

namespace defeature::cad {
namespace {

constexpr int longest_chain = 200;
constexpr int subfigure_definition = 308;
constexpr int subfigure_instance = 408;

/// Open CASCADE reads IGES only from a path, so the text goes into a file in memory.
Handle(IGESData_IGESModel) load(const std::string& text) {
  const io::Descriptor file(memfd_create("iges", MFD_CLOEXEC));
  file.write(text);
  std::string path = fmt::format("/proc/self/fd/{}", file.number());
  Handle(IGESData_IGESModel) entities = new IGESData_IGESModel;
  if (IGESFile_Read(path.data(), entities, IGESSelect_WorkLibrary::DefineProtocol()) != 0) {
    throw CadError("the file is damaged: its entities cannot be parsed as IGES");
  }
  return entities;
}

/// Geometry, topology, groups and subfigures; not annotations, colours or properties.
bool shapes_the_part(const IGESData_IGESEntity& entity) {
  return iges::is_shape_type(entity.TypeNumber()) || entity.IsKind(STANDARD_TYPE(IGESBasic_Group));
}

class Reader {
 public:
  Reader(const Handle(IGESData_IGESModel) & entities, std::size_t max_instances, Model& model)
      : entities_(entities),
        max_instances_(max_instances),
        model_(model),
        nodes_(static_cast<std::size_t>(entities->NbEntities()) + 1),
        process_(new Transfer_TransientProcess(entities->NbEntities())),
        actor_(new IGESToBRep_Actor) {
    const Interface_Graph graph(entities, IGESSelect_WorkLibrary::DefineProtocol(), false);
    for (int number = 1; number <= entities->NbEntities(); ++number) {
      for (auto child = graph.Shareds(entities->Value(number)); child.More(); child.Next()) {
        const int shared = entities->Number(child.Value());
        node(shared).shared = true;
        if (shared > 0 && shapes_the_part(*entities->Entity(shared)))
          node(number).children.push_back(shared);
      }
    }
    actor_->SetModel(entities);
    actor_->SetContinuity(0);  // Otherwise splines are split at their kinks.
    process_->SetModel(entities);
    process_->SetActor(actor_);
    process_->SetErrorHandle(true);
    TopoDS_Compound all;
    BRep_Builder().MakeCompound(all);
    model.shape = all;
  }

  /// `lost_curve` says why a curve is missing already, if one is.
  void run(std::string lost_curve) {
    lost_curve_ = std::move(lost_curve);
    for (int number = 1; number <= entities_->NbEntities(); ++number) {
      if (shapes_the_part(*entities_->Entity(number))) examine(number, 0);
    }
    for (int number = 1; number <= entities_->NbEntities(); ++number) {
      if (!node(number).shared && actor_->Recognize(entities_->Value(number))) add(number, {});
    }
    if (!lost_curve_.empty() && !TopExp_Explorer(model_.shape, TopAbs_FACE).More()) {
      throw CadError(fmt::format("the file is damaged: {}", lost_curve_));
    }
    for (int item = 1; item <= process_->NbMapped(); ++item) {
      note_result(entities_->Number(process_->Mapped(item)),
                  TransferBRep::ShapeResult(process_->MapItem(item)));
    }
    iges::name_edges(entities_, model_);
    apply_uses();
  }

 private:
  enum class State { unseen, open, done };

  struct Use {
    std::string_view role;
    std::optional<gp_Trsf> placement;
  };

  struct Node {
    std::vector<int> children;
    bool shared = false;
    State state = State::unseen;
    std::size_t instances = 1;  ///< of the entities below it, counted each time they are used
    std::string damage;         ///< of the entity or one below it, found before any transfer
  };

  Node& node(int number) { return nodes_[static_cast<std::size_t>(number)]; }

  std::string label(int number) const {
    return fmt::format("entity D{} of type {}", 2 * number - 1,
                       entities_->Entity(number)->TypeNumber());
  }

  void examine(int number, int depth) {
    Node& entity = node(number);
    if (entity.state == State::done) return;
    if (entity.state == State::open || depth > longest_chain) {
      throw CadError(fmt::format("the file is damaged: {} refers to itself", label(number)));
    }
    entity.state = State::open;
    if (const auto& check = entities_->Check(number, true); check->HasFailed()) {
      entity.damage = fmt::format("{} is malformed: a parameter is missing or of the wrong kind",
                                  label(number));
    } else if (iges::is_degenerate(entities_->Entity(number))) {
      entity.damage = fmt::format("{} is a degenerate curve", label(number));
    }
    if (entity.damage.empty())
      iges::adapt_offset_curve(entities_->Entity(number), model_.file_unit);
    const int type = entities_->Entity(number)->TypeNumber();
    for (const int child : entity.children) {
      examine(child, depth + 1);
      if (entity.damage.empty()) entity.damage = node(child).damage;
      // The loops of a solid all point at the same list of edges, which is translated once.
      if (type < 500) entity.instances += node(child).instances;
    }
    if (entity.damage.empty() &&
        iges::starts_with_invalid_edge(entities_, entities_->Entity(number))) {
      entity.damage = fmt::format("{} has an edge that cannot be translated", label(number));
    }
    if (entity.instances > 100 * max_instances_) {
      throw LimitError(fmt::format("{} has more instances than the limit allows", label(number)));
    }
    entity.state = State::done;
  }

  /// `use` is that which the groups and subfigures round the entity make of it. The parts of a
  /// composite curve are not asked for their roles: exporters blank them to have them drawn once.
  void add(int number, Use use) {
    const Handle(IGESData_IGESEntity) entity = entities_->Entity(number);
    if (const std::string_view own = iges::role_of(*entity);
        !own.empty() && (use.role.empty() || use.role == dashed_role)) {
      use.role = own;
    }
    if (iges::has_members(*entity) && !entities_->IsErrorEntity(number))
      return add_members(number, use);
    std::string damage = node(number).damage;
    if (damage.empty()) {
      const TopoDS_Shape shape = TransferBRep::ShapeResult(process_->Transferring(entity));
      if (!shape.IsNull()) {
        uses_[model_.shape.NbChildren()] = use;
        return BRep_Builder().Add(model_.shape, shape);
      }
      // A face that failed is noted with the others.
      if (is_face(number) && !process_->Find(entity).IsNull()) return;
      damage = fmt::format("{} cannot be translated", label(number));
    }
    if (!IGESToBRep::IsTopoCurve(entity)) {
      add_lost_face(model_, {damage});
    } else if (use.role.empty()) {
      lost_curve_ = damage;
    }
  }

  void add_members(int number, Use use) {
    const Handle(IGESData_IGESEntity) entity = entities_->Entity(number);
    const std::optional<gp_Trsf> own = iges::placement_of(entity, model_.file_unit);
    if (!own) {
      return add_lost_face(model_,
                           {label(number) + " distorts its members, which is not supported"});
    }
    if (entity->TypeNumber() == subfigure_definition && !node(number).shared)
      use.role = "in a subfigure that is not placed";
    if (entity->HasTransf() || entity->TypeNumber() == subfigure_instance)
      use.placement = use.placement.value_or(gp_Trsf()) * *own;
    for (const int member : node(number).children) {
      if (actor_->Recognize(entities_->Value(member))) add(member, use);
    }
  }

  /// This comes last, since names and damage are noted on the shapes as they were translated.
  void apply_uses() {
    TopoDS_Compound all;
    BRep_Builder().MakeCompound(all);
    int position = 0;
    for (TopoDS_Iterator child(model_.shape); child.More(); child.Next()) {
      const Use& use = uses_[position++];
      const TopoDS_Shape shape =
          use.placement ? iges::placed(child.Value(), *use.placement, model_) : child.Value();
      if (!use.role.empty()) model_.roles.set(shape, use.role);
      BRep_Builder().Add(all, shape);
    }
    model_.shape = all;
  }

  bool is_face(int number) const {
    const int type = entities_->Entity(number)->TypeNumber();
    return type == 143 || type == 144 || type == 510;
  }

  bool has_failed(int number) const {
    const Handle(Transfer_Binder) binder = process_->Find(entities_->Value(number));
    return !binder.IsNull() && binder->Check()->HasFailed();
  }

  /// Open CASCADE goes on without a face or a hole that it cannot translate, or with the whole
  /// surface in place of the trimmed one.
  void note_result(int number, const TopoDS_Shape& face) {
    if (number == 0) return;
    if (face.IsNull() && is_face(number))
      add_lost_face(model_, {fmt::format("{} cannot be translated", label(number))});
    if (face.IsNull() || face.ShapeType() != TopAbs_FACE) return;
    if (std::string name = iges::name_of(*entities_->Entity(number)); !name.empty()) {
      model_.names[face.TShape()] = std::move(name);
    }
    std::size_t loops = 0;
    bool failed = has_failed(number);
    for (const int child : node(number).children) {
      const int type = entities_->Entity(child)->TypeNumber();
      if (type != 141 && type != 142 && type != 508) continue;
      ++loops;
      failed = failed || has_failed(child);
    }
    if (failed || count_wires(face) < loops) {
      model_.damage[face.TShape()] = {
          fmt::format("a loop of {} cannot be translated", label(number))};
    }
  }

  Handle(IGESData_IGESModel) entities_;
  std::size_t max_instances_;
  Model& model_;
  std::vector<Node> nodes_;  ///< by entity number, from 1
  Handle(Transfer_TransientProcess) process_;
  Handle(IGESToBRep_Actor) actor_;
  std::map<int, Use> uses_;  ///< by position in the model's shape
  std::string lost_curve_;
};

}  // namespace

Model read_iges(const Source& source) {
  const iges::File file = iges::parse(source.text, source.unit);
  Model model;
  model.file_unit = file.unit->millimetres;
  model.tolerance = file.resolution;
  model.warnings = file.warnings;
  TranslatorLock lock;
  IGESControl_Controller::Init();
  lock.set("read.iges.bspline.approxd1.mode", "Off");
  lock.set("read.iges.onlyvisible", "Off");
  Reader(load(file.text), source.limits.faces, model).run(file.lost_curve);
  return model;
}

}  // namespace defeature::cad
