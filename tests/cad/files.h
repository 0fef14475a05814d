#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "defeature/cad.h"

namespace defeature::test {

/// A new folder that is removed with all that it holds.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  std::filesystem::path operator/(const std::filesystem::path& name) const { return path_ / name; }
  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

std::string contents(const std::filesystem::path& path);
/// One of the small files in faults/, each of which stands for a kind that is easily misread.
std::filesystem::path fault_file(std::string_view name);
/// With the first `from` replaced; throws if there is none.
std::string replaced(std::string text, std::string_view from, std::string_view to);

/// The bytes of a face's file, in the format of an extension.
std::string file_bytes(const Face& face, const char* extension);
Part read_bytes(std::string bytes, const CadLimits& limits = {});
/// The largest face, whose loops are expected to keep the promises of Face.
Face largest_face(std::string bytes);
/// The warnings of choosing the largest face, one to a line.
std::string warnings_of(std::string bytes);
/// The message of the CadError that choosing the largest face throws, or "accepted".
std::string refusal_of(std::string bytes);

/// Ten by ten, with a hole of radius 2 in the middle.
Face plate();
inline constexpr double plate_area = 100 - 4 * 3.141592653589793;

/// STEP text made entity by entity, as other programs write it. Each method gives a name like "#7".
class StepText {
 public:
  using Id = std::string;
  using Ids = std::vector<Id>;

  Id add(std::string_view definition);
  Id point(Vec3 p);
  Id points(const std::vector<Vec3>& all);  ///< separated by commas
  Id vertex(Vec3 p);
  Id frame(Vec3 origin, Vec3 z = {0, 0, 1}, Vec3 x = {1, 0, 0});
  Id line(Vec3 from, Vec3 to);
  Id circle(Vec3 centre, double radius);
  /// An oriented edge with vertices of its own.
  Id edge(Vec3 from, Vec3 to, const Id& curve, bool same_sense = true);
  Id segment(Vec3 from, Vec3 to) { return edge(from, to, line(from, to)); }
  Ids polygon(const std::vector<Vec3>& corners);
  Id bound(const Ids& edges, bool forward = true);
  /// On the plane z = 0 unless a surface is given.
  Id face(const Ids& bounds, bool same_sense = true, Id surface = "");
  Id surface_model(const Ids& faces);
  /// A product definition and the representation of its shape, in millimetres.
  std::pair<Id, Id> product(const Ids& items);
  /// The child's frame `own`, or else its origin, goes to the parent's frame `at`.
  void place(const std::pair<Id, Id>& parent, const std::pair<Id, Id>& child, const Id& at,
             const Id& own = "");

  std::string text() const;
  /// The text of one product with these faces.
  std::string part(const Ids& faces);

 private:
  std::string data_;
  int count_ = 0;
};

/// IGES text in millimetres from records such as "110,0,0,0,1,0,0". Record i is entity 2i + 1.
std::string iges_text(const std::vector<std::string>& records);

}  // namespace defeature::test
