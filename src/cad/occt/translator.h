#pragma once

#include <clocale>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include <Message_SequenceOfPrinters.hxx>
#include <Standard_Failure.hxx>
#include <XSAlgo_AlgoContainer.hxx>
#include <gp_XYZ.hxx>

#include "defeature/vec.h"

namespace defeature::cad {

/// Open CASCADE's translators keep their state in globals. While one of these lives, its thread has
/// them to itself: silent, without shape healing, in millimetres and in the C locale. Whatever the
/// host program had set comes back afterwards.
class TranslatorLock {
 public:
  TranslatorLock();
  TranslatorLock(const TranslatorLock&) = delete;
  TranslatorLock& operator=(const TranslatorLock&) = delete;
  ~TranslatorLock();

  /// Changes a setting, which exists once its format's controller has been initialised.
  void set(const char* name, const char* value);

 private:
  std::lock_guard<std::mutex> lock_;
  locale_t c_locale_;
  locale_t host_locale_;
  Message_SequenceOfPrinters host_printers_;
  Handle(XSAlgo_AlgoContainer) host_algorithms_;
  std::vector<std::pair<const char*, std::string>> host_settings_;
};

/// The cause of one of Open CASCADE's exceptions, which are no std::exception, in a user's terms.
/// Their own texts name only its functions. Throws std::bad_alloc if memory was what failed.
std::string describe(const Standard_Failure& failure);

inline Vec3 to_vec(const gp_XYZ& p) { return {p.X(), p.Y(), p.Z()}; }
inline gp_XYZ to_xyz(Vec3 p) { return {p.x, p.y, p.z}; }

}  // namespace defeature::cad
