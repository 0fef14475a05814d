#pragma once

#include <string_view>
#include <vector>

#include "cad/space_curve.h"
#include "cad/step/file.h"

namespace defeature::cad::step {

/// Thrown at anything that is not stated in the most usual way, or that would need a repair.
struct NotPlain {};

inline void require(bool holds) {
  if (!holds) throw NotPlain{};
}

/// Strict access to a file, with its lengths in millimetres. All of this throws NotPlain.
class PlainFile {
 public:
  PlainFile(const File& file, double unit) : file_(file), unit_(unit) {}

  /// The parameters of a simple instance, which must have this type and this many.
  std::vector<Index> parameters(Index entity, std::string_view type, std::size_t count) const;
  /// The entities in a list, which must have some.
  std::vector<Index> targets(Index list) const;

  // These take a value, which for the geometry is a reference to it.
  bool flag(Index value) const;
  double number(Index value) const;
  double length(Index value) const;
  Vec3 point(Index value) const;
  Vec3 vertex(Index value) const;
  Vec3 direction(Index value) const;
  Plane frame(Index value) const;

  /// A LINE, CIRCLE, ELLIPSE or clamped spline, from one of its points to another. They are the
  /// same for all of a conic. Nothing if they are not on it, or not the ends of a spline.
  std::optional<SpaceCurve> stretch(Index curve, Vec3 from, Vec3 to) const;

  /// A clamped one with knots.
  SpaceCurve spline(Index curve) const;

  /// All the poles that a spline curve or surface lists.
  std::vector<Vec3> poles(Index spline) const;

 private:
  Vec3 triple(Index value, std::string_view type) const;
  std::vector<double> numbers(Index list) const;
  SpaceCurve line(Index curve, Vec3 from, Vec3 to) const;
  SpaceCurve conic(Index curve, Vec3 from, Vec3 to) const;

  const File& file_;
  double unit_;
};

}  // namespace defeature::cad::step
