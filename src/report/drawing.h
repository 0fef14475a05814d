#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

#include "defeature/face.h"

namespace defeature::report {

namespace colour {
constexpr const char* ink = "#1f2937";
constexpr const char* muted = "#6b7280";
constexpr const char* rule = "#d9dee5";
constexpr const char* original_fill = "#e8ebf0";
constexpr const char* result = "#1d5fbf";
constexpr const char* result_fill = "#dce9fb";
constexpr const char* removed = "#e4572e";

/// A colour for each boundary condition, in turn.
const char* of_condition(std::size_t index);
}  // namespace colour

/// Places a face's plane on a picture, whose y runs down. The face is seen along the model axis
/// nearest to its normal, with the other two to the right and up, as in a drawing.
class View {
 public:
  /// Fits the outer loops of the faces, which share a plane, into the middle of `frame`.
  View(std::initializer_list<const Face*> faces, const Box2& frame);

  Vec2 operator()(Vec2 point) const {
    return offset_ + scale_ * Vec2{dot(point, right_), -dot(point, up_)};
  }
  /// Picture units for each millimetre.
  double scale() const { return scale_; }
  /// What the faces cover in the picture.
  const Box2& covered() const { return covered_; }
  /// Directions of the picture in the face's plane.
  Vec2 right() const { return right_; }
  Vec2 up() const { return up_; }

  /// Data for SVG's path element.
  std::string path(std::span<const Vec2> points) const;
  std::string path(const Curve& curve) const;
  std::string path(const Face& face) const;

 private:
  Vec2 right_;
  Vec2 up_;
  Vec2 offset_;
  double scale_ = 1;
  Box2 covered_;
};

/// The height that a face takes at this width, kept within `least` and `most`.
double fitting_height(const Face& face, double width, double least, double most);

struct TextStyle {
  double size = 13;
  const char* fill = colour::ink;
  const char* anchor = "start";
  int weight = 400;
};

/// `content` is escaped. `at` is on the baseline.
std::string svg_text(Vec2 at, std::string_view content, const TextStyle& style = {});
/// `extra` is markup for further attributes.
std::string svg_path(std::string_view data, std::string_view fill, std::string_view stroke,
                     double width, std::string_view extra = "");
/// A dot at each vertex of the face, unless they would crowd the picture.
std::string svg_vertices(const Face& face, const View& view, const char* fill, double radius);
/// A whole SVG element on a white ground.
std::string svg_document(Vec2 size, std::string_view title, std::string_view body);

}  // namespace defeature::report
