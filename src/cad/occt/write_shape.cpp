#include "cad/occt/write_shape.h"

#include <fmt/core.h>

#include <sstream>

#include <BRep_Tool.hxx>
#include <IGESBasic_Name.hxx>
#include <IGESControl_Controller.hxx>
#include <IGESControl_Writer.hxx>
#include <IGESData_IGESModel.hxx>
#include <IGESData_IGESWriter.hxx>
#include <IGESData_Protocol.hxx>
#include <IGESSelect_WorkLibrary.hxx>
#include <STEPConstruct.hxx>
#include <STEPControl_Controller.hxx>
#include <STEPControl_Writer.hxx>
#include <StepAP214.hxx>
#include <StepAP214_Protocol.hxx>
#include <StepBasic_Product.hxx>
#include <StepData_StepModel.hxx>
#include <StepData_StepWriter.hxx>
#include <StepRepr_RepresentationItem.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TopExp_Explorer.hxx>
#include <TransferBRep_ShapeMapper.hxx>
#include <Transfer_FinderProcess.hxx>
#include <XSControl_TransferWriter.hxx>
#include <XSControl_WorkSession.hxx>

#include "cad/iges/write.h"
#include "cad/occt/translator.h"
#include "cad/output.h"
#include "cad/step/strings.h"
#include "cad/step/write.h"
#include "cad/units.h"
#include "defeature/cad.h"
#include "defeature/error.h"

namespace defeature::cad {
namespace {

constexpr const char* all_digits = "%.16E";

Handle(TCollection_HAsciiString) to_handle(const std::string& text) {
  return new TCollection_HAsciiString(text.c_str());
}

/// Open CASCADE doubles apostrophes and backslashes, which would spoil escapes. So each name is
/// written as its position between two of these, which appear nowhere else, and put in afterwards.
constexpr char name_mark = '@';

std::string with_names(std::string_view text, const std::vector<ShapeName>& names) {
  std::string result;
  for (std::size_t open = 0; (open = text.find(name_mark)) != std::string_view::npos;) {
    const std::size_t close = text.find(name_mark, open + 1);
    const std::size_t position = std::stoul(std::string(text.substr(open + 1, close - open - 1)));
    result.append(text.substr(0, open - 1)).append(step::encode_string(names.at(position).name));
    text.remove_prefix(close + 2);
  }
  return result.append(text);
}

std::string step_text(const TopoDS_Shape& shape, const Unit& unit,
                      const std::vector<ShapeName>& names) {
  TranslatorLock lock;
  STEPControl_Controller::Init();
  lock.set("write.step.unit", unit.iges_name);  // Too late once the writer exists.
  lock.set("write.step.schema", "AP214IS");
  lock.set("write.step.assembly", "Off");
  lock.set("write.surfacecurve.mode", "On");
  lock.set("write.precision.mode", "Max");
  STEPControl_Writer writer;
  // From 7.8 on, the setting only names the unit, and this scales the numbers to it.
  writer.Model()->SetWriteLengthUnit(unit.millimetres);
  if (writer.Transfer(shape, STEPControl_AsIs) != IFSelect_RetDone) {
    throw CadError("Open CASCADE cannot translate the shape to STEP");
  }
  const Handle(StepData_StepModel) model = writer.Model();
  for (int number = 1; number <= model->NbEntities(); ++number) {
    // The name that products are given holds a count of the process's writes.
    if (const auto product = Handle(StepBasic_Product)::DownCast(model->Value(number))) {
      product->SetId(to_handle("part"));
      product->SetName(to_handle("part"));
    }
  }
  const Handle(Transfer_FinderProcess) process = writer.WS()->TransferWriter()->FinderProcess();
  // The translator leaves out a face that it cannot state, and reports success.
  for (TopExp_Explorer face(shape, TopAbs_FACE); face.More(); face.Next()) {
    if (STEPConstruct::FindEntity(process, face.Current()).IsNull())
      throw CadError("Open CASCADE cannot translate a face of the shape to STEP");
  }
  for (std::size_t i = 0; i < names.size(); ++i) {
    const Handle(StepRepr_RepresentationItem) item =
        STEPConstruct::FindEntity(process, names[i].shape);
    if (!item.IsNull()) item->SetName(to_handle(fmt::format("{0}{1}{0}", name_mark, i)));
  }
  StepData_StepWriter printer(model);
  printer.FloatWriter().SetFormat(all_digits);
  printer.SendModel(StepAP214::Protocol());
  std::ostringstream stream;
  stream.imbue(std::locale::classic());
  printer.Print(stream);
  const std::string_view text = stream.view();
  return step::header() + with_names(text.substr(text.find("\nDATA;") + 1), names);
}

void set_header(IGESData_IGESModel& model) {
  IGESData_GlobalSection global = model.GlobalSection();
  global.SetSendName(to_handle("defeature"));
  global.SetFileName(to_handle("defeature"));
  global.SetSystemId(to_handle("defeature"));
  global.SetReceiveName(to_handle("defeature"));
  global.SetAuthorName({});
  global.SetCompanyName({});
  global.SetDate(to_handle(iges::header_date()));
  global.SetLastChangeDate(to_handle(iges::header_date()));
  model.SetGlobalSection(global);
}

std::string iges_text(const TopoDS_Shape& shape, const Unit& unit,
                      const std::vector<ShapeName>& names) {
  TranslatorLock lock;
  IGESControl_Controller::Init();
  lock.set("write.precision.mode", "Max");
  lock.set("write.iges.plane.mode", "Plane");
  IGESControl_Writer writer(unit.iges_name, TopExp_Explorer(shape, TopAbs_SHELL).More() ? 1 : 0);
  if (!writer.AddShape(shape)) throw CadError("Open CASCADE cannot translate the shape to IGES");
  for (const ShapeName& named : names) {
    for (const TopoDS_Shape& key : {named.shape, named.shape.Reversed()}) {
      const Handle(Transfer_Finder) mapper = new TransferBRep_ShapeMapper(key);
      const auto entity =
          Handle(IGESData_IGESEntity)::DownCast(writer.TransferProcess()->FindTransient(mapper));
      if (entity.IsNull() || named.name.empty() || entity->HasName()) continue;
      const Handle(IGESBasic_Name) property = new IGESBasic_Name;
      property->Init(1, to_handle(iges::printable(named.name)));
      entity->AddProperty(property);
      writer.AddEntity(property);
    }
  }
  set_header(*writer.Model());
  writer.ComputeModel();
  IGESData_IGESWriter printer(writer.Model());
  printer.FloatWriter().SetFormat(all_digits);
  printer.SendModel(IGESSelect_WorkLibrary::DefineProtocol());
  std::ostringstream stream;
  stream.imbue(std::locale::classic());
  printer.Print(stream);
  return std::move(stream).str();
}

}  // namespace

void write_shape(const TopoDS_Shape& shape, double file_unit, const std::filesystem::path& path,
                 const std::vector<ShapeName>& names) {
  if (output_format(path) == CadFormat::dxf)
    throw UsageError("DXF holds only outlines; write solids and patches as STEP or IGES");
  const auto to_text = output_format(path) == CadFormat::step ? step_text : iges_text;
  try {
    save(path, to_text(shape, writable_unit(file_unit), names));
  } catch (const Standard_Failure& failure) {
    throw CadError(fmt::format("cannot write {}: {}", path.string(), describe(failure)));
  }
}

}  // namespace defeature::cad
