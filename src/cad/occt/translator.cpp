#include "cad/occt/translator.h"

#include <fmt/core.h>

#include <Interface_Static.hxx>
#include <Message.hxx>
#include <Message_Messenger.hxx>
#include <Standard_NotImplemented.hxx>
#include <Standard_OutOfMemory.hxx>
#include <Standard_Version.hxx>
#include <TopoDS_Shape.hxx>
#include <XSAlgo.hxx>

#include "defeature/error.h"

namespace defeature::cad {
namespace {

std::mutex translator_mutex;

/// Healing costs more than all the rest of a transfer, is quadratic in a face's edges, and changes
/// faces without a word. cad/loops.h makes the repairs that a planar face needs, and reports them.
class NoHealing : public XSAlgo_AlgoContainer {
 public:
#if OCC_VERSION_HEX < 0x070800
  TopoDS_Shape ProcessShape(const TopoDS_Shape& shape, Standard_Real, Standard_Real,
                            Standard_CString, Standard_CString, Handle(Standard_Transient) &,
                            const Message_ProgressRange&, Standard_Boolean) const override {
    return shape;
  }
#else
  TopoDS_Shape ProcessShape(const TopoDS_Shape& shape, Standard_Real, Standard_Real,
                            Standard_CString, Standard_CString, Handle(Standard_Transient) &,
                            const Message_ProgressRange&, Standard_Boolean,
                            TopAbs_ShapeEnum) const override {
    return shape;
  }
  TopoDS_Shape ProcessShape(const TopoDS_Shape& shape, Standard_Real, Standard_Real,
                            Standard_CString, Standard_CString, Handle(Standard_Transient) &,
                            const Handle(ShapeBuild_ReShape) &, const Message_ProgressRange&,
                            Standard_Boolean, TopAbs_ShapeEnum) const override {
    return shape;
  }
#endif
};

}  // namespace

TranslatorLock::TranslatorLock()
    : lock_(translator_mutex),
      c_locale_(newlocale(LC_ALL_MASK, "C", nullptr)),
      host_locale_(uselocale(c_locale_)) {
  host_printers_.Append(Message::DefaultMessenger()->ChangePrinters());
  XSAlgo::Init();
  host_algorithms_ = XSAlgo::AlgoContainer();
  XSAlgo::SetAlgoContainer(new NoHealing);
  Interface_Static::Standards();
  set("xstep.cascade.unit", "MM");
  set("read.precision.mode", "File");
  set("read.maxprecision.mode", "Preferred");
  set("read.maxprecision.val", "1");
  set("read.surfacecurve.mode", "Default");
  set("read.encoderegularity.angle", "0");
}

TranslatorLock::~TranslatorLock() {
  for (const auto& [name, value] : host_settings_) Interface_Static::SetCVal(name, value.c_str());
  XSAlgo::SetAlgoContainer(host_algorithms_);
  Message::DefaultMessenger()->ChangePrinters().Append(host_printers_);
  uselocale(host_locale_);
  freelocale(c_locale_);
}

void TranslatorLock::set(const char* name, const char* value) {
  if (Interface_Static::IsPresent(name)) {
    host_settings_.emplace_back(name, Interface_Static::CVal(name));
  }
  if (!Interface_Static::SetCVal(name, value)) {
    throw Error(fmt::format("Open CASCADE does not accept {} for {}", value, name));
  }
}

std::string describe(const Standard_Failure& failure) {
  if (failure.IsKind(STANDARD_TYPE(Standard_OutOfMemory))) throw std::bad_alloc();
  return failure.IsKind(STANDARD_TYPE(Standard_NotImplemented))
             ? "it has a kind of geometry that is not supported"
             : "a curve or surface is degenerate, or its numbers contradict each other";
}

}  // namespace defeature::cad
