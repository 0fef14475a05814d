#include "cad/occt/iges_entities.h"

#include <array>
#include <optional>

#include <BRep_Tool.hxx>
#include <Geom_Curve.hxx>
#include <IGESBasic_Name.hxx>
#include <IGESGeom_BSplineCurve.hxx>
#include <IGESGeom_ConicArc.hxx>
#include <IGESGeom_Line.hxx>
#include <IGESGeom_OffsetCurve.hxx>
#include <IGESSolid_EdgeList.hxx>
#include <IGESSolid_Loop.hxx>
#include <IGESToBRep.hxx>
#include <IGESToBRep_TopoCurve.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <Transfer_TransientProcess.hxx>
#include <gp_Vec.hxx>

#include "cad/drawing/drawing.h"
#include "cad/escapes.h"
#include "io/text.h"

namespace defeature::cad::iges {
namespace {

/// Values of the entity use flag.
enum Use { annotation = 1, positional = 4, in_surface_parameters = 5, construction = 6 };

using Place = std::array<double, 4>;

/// The middle of an edge and the length of its chord, before the placement of its face. Rounded,
/// since a loop may have turned the curve round.
std::optional<Place> place_of(const TopoDS_Shape& edge) {
  TopLoc_Location location;
  double first = 0;
  double last = 0;
  const Handle(Geom_Curve)& curve = BRep_Tool::Curve(TopoDS::Edge(edge), location, first, last);
  if (curve.IsNull()) return std::nullopt;
  const gp_Pnt middle = curve->Value((first + last) / 2);
  Place place{middle.X(), middle.Y(), middle.Z(), curve->Value(first).Distance(curve->Value(last))};
  for (double& x : place) x = std::round(x * 1e7);
  return std::isfinite(place[0] + place[1] + place[2] + place[3]) ? std::optional(place)
                                                                  : std::nullopt;
}

/// The edges of a curve, or a null shape. Failures are not recorded with the model's transfer.
TopoDS_Shape translate(const Handle(IGESData_IGESModel) & entities,
                       const Handle(IGESData_IGESEntity) & curve) {
  IGESToBRep_TopoCurve translator;
  translator.SetTransferProcess(new Transfer_TransientProcess(1));
  translator.SetModel(entities);
  translator.SetContinuity(0);
  if (const double stated = entities->GlobalSection().Resolution(); stated > 1e-8)
    translator.SetEpsGeom(stated);
  try {
    return translator.TransferTopoCurve(curve);
  } catch (const Standard_Failure&) {
    return {};
  }
}

}  // namespace

bool starts_with_invalid_edge(const Handle(IGESData_IGESModel) & entities,
                              const Handle(IGESData_IGESEntity) & entity) {
  const auto loop = Handle(IGESSolid_Loop)::DownCast(entity);
  if (loop.IsNull()) return false;
  const auto list = Handle(IGESSolid_EdgeList)::DownCast(loop->Edge(1));
  return !list.IsNull() && translate(entities, list->Curve(loop->ListIndex(1))).IsNull();
}

std::string name_of(const IGESData_IGESEntity& entity) {
  const bool named = entity.NbTypedProperties(STANDARD_TYPE(IGESBasic_Name)) == 1;
  const Handle(TCollection_HAsciiString) text = named ? entity.NameValue() : entity.ShortLabel();
  if (text.IsNull()) return {};
  std::string name = from_ascii(io::to_utf8(io::code_points(text->ToCString())));
  name.erase(name.find_last_not_of(' ') + 1);
  return name.erase(0, name.find_first_not_of(' '));
}

std::string_view role_of(const IGESData_IGESEntity& entity) {
  if (entity.BlankStatus() == 1) return "hidden";
  if (entity.UseFlag() == annotation) return "annotation";
  if (entity.UseFlag() == positional || entity.UseFlag() == construction) return "for construction";
  if (entity.UseFlag() == in_surface_parameters) return "in the parameters of a surface";
  // Fonts 2 to 5 are dashed, phantom, centre line and dotted.
  const bool broken = entity.DefLineFont() == IGESData_DefValue && entity.RankLineFont() >= 2;
  return broken ? dashed_role : "";
}

bool is_degenerate(const Handle(IGESData_IGESEntity) & entity) {
  if (const auto spline = Handle(IGESGeom_BSplineCurve)::DownCast(entity)) {
    return !(spline->Knot(spline->UpperIndex() + 1 - spline->Degree()) > spline->Knot(0));
  }
  const auto conic = Handle(IGESGeom_ConicArc)::DownCast(entity);
  if (conic.IsNull()) return false;
  Vec2 centre;
  Vec2 axis;
  Vec2 radii;
  conic->ComputedDefinition(centre.x, centre.y, axis.x, axis.y, radii.x, radii.y);
  return !std::isfinite(norm(centre) + norm(axis)) || !std::isnormal(radii.x * radii.y);
}

void adapt_offset_curve(const Handle(IGESData_IGESEntity) & entity, double file_unit) {
  const auto curve = Handle(IGESGeom_OffsetCurve)::DownCast(entity);
  if (curve.IsNull()) return;
  const auto line = Handle(IGESGeom_Line)::DownCast(curve->BaseCurve());
  const double speed =
      line.IsNull() ? 1 : file_unit * line->StartPoint().Distance(line->EndPoint());
  curve->Init(
      curve->BaseCurve(), curve->OffsetType(), curve->Function(), curve->FunctionParameter(),
      curve->TaperedOffsetType(), file_unit * curve->FirstOffsetDistance(), curve->ArcLength1(),
      file_unit * curve->SecondOffsetDistance(), curve->ArcLength2(), curve->NormalVector().XYZ(),
      speed * curve->StartParameter(), speed * curve->EndParameter());
}

void name_edges(const Handle(IGESData_IGESModel) & entities, Model& model) {
  std::map<Place, std::string> names;
  for (int number = 1; number <= entities->NbEntities(); ++number) {
    const Handle(IGESData_IGESEntity) entity = entities->Entity(number);
    if (!IGESToBRep::IsBasicCurve(entity) || entity->UseFlag() == in_surface_parameters) continue;
    const std::string name = name_of(*entity);
    if (name.empty() || entities->IsErrorEntity(number) || is_degenerate(entity)) continue;
    for (TopExp_Explorer edge(translate(entities, entity), TopAbs_EDGE); edge.More(); edge.Next()) {
      if (const auto place = place_of(edge.Current())) names.emplace(*place, name);
    }
  }
  for (TopExp_Explorer edge(model.shape, TopAbs_EDGE); edge.More() && !names.empty(); edge.Next()) {
    const auto place = place_of(edge.Current());
    const auto found = place ? names.find(*place) : names.end();
    if (found != names.end()) model.names[edge.Current().TShape()] = found->second;
  }
}

}  // namespace defeature::cad::iges
