#include "report/drawing.h"

#include <fmt/core.h>

#include <array>

#include "outline/polyline.h"
#include "report/words.h"

namespace defeature::report {

const char* colour::of_condition(std::size_t index) {
  // Okabe and Ito's colours, which stay distinct for the colour-blind.
  constexpr std::array colours{"#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"};
  return colours[index % colours.size()];
}

View::View(std::initializer_list<const Face*> faces, const Box2& frame) {
  const Plane& plane = (*faces.begin())->plane;
  const Vec3 n = plane.normal();
  const bool along_z = std::abs(n.z) >= std::max(std::abs(n.x), std::abs(n.y));
  const bool along_x = !along_z && std::abs(n.x) > std::abs(n.y);
  const auto in_plane = [&](Vec3 axis) {
    return Vec2{dot(axis, plane.x_axis), dot(axis, plane.y_axis)};
  };
  right_ = normalized(in_plane(along_x ? Vec3{0, 1, 0} : Vec3{1, 0, 0}));
  up_ = left_of(right_);
  if (dot(up_, in_plane(along_z ? Vec3{0, 1, 0} : Vec3{0, 0, 1})) < 0) up_ = -up_;

  Box2 box;
  for (const Face* face : faces) {
    for (const Vec2 point : outline::flatten(face->loops.front(), {.turn = 0.1})) {
      box.add((*this)(point));
    }
  }
  const Vec2 extent = box.high - box.low;
  const Vec2 room = frame.high - frame.low;
  scale_ = std::min(room.x / extent.x, room.y / extent.y);
  offset_ = frame.centre() - scale_ * box.centre();
  covered_ = {offset_ + scale_ * box.low, offset_ + scale_ * box.high};
}

std::string View::path(std::span<const Vec2> points) const {
  std::string data;
  Vec2 last;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Vec2 p = (*this)(points[i]);
    if (i > 0 && i + 1 < points.size() && distance(p, last) < 0.4) continue;
    data += fmt::format("{}{:.1f} {:.1f}", i == 0 ? 'M' : ' ', p.x, p.y);
    last = p;
  }
  return data;
}

std::string View::path(const Curve& curve) const {
  std::vector<Vec2> points;
  for (const double t : outline::flatten(curve, {.sag = 0.1 / scale_})) {
    points.push_back(curve.point(t));
  }
  return path(points);
}

std::string View::path(const Face& face) const {
  std::string data;
  for (const Loop& loop : face.loops)
    data += path(outline::flatten(loop, {.sag = 0.1 / scale_})) + "Z";
  return data;
}

double fitting_height(const Face& face, double width, double least, double most) {
  const Box2 covered = View({&face}, {{}, {width, most}}).covered();
  return std::max(least, std::ceil(covered.high.y - covered.low.y));
}

std::string svg_text(Vec2 at, std::string_view content, const TextStyle& style) {
  return fmt::format(
      R"(<text x="{:.1f}" y="{:.1f}" font-size="{:g}" fill="{}" text-anchor="{}" font-weight="{}">)"
      "{}</text>\n",
      at.x, at.y, style.size, style.fill, style.anchor, style.weight, escape_markup(content));
}

std::string svg_path(std::string_view data, std::string_view fill, std::string_view stroke,
                     double width, std::string_view extra) {
  return fmt::format("<path d=\"{}\" fill=\"{}\" stroke=\"{}\" stroke-width=\"{:g}\" {}/>\n", data,
                     fill, stroke, width, extra);
}

std::string svg_vertices(const Face& face, const View& view, const char* fill, double radius) {
  if (edge_count(face) > 1000) return "";
  std::string data;
  for (const Loop& loop : face.loops) {
    for (const Edge& edge : loop) {
      const Vec2 p = view(edge.curve.start());
      data += fmt::format("M{:.1f} {:.1f}h.01", p.x, p.y);
    }
  }
  return svg_path(data, "none", fill, 2 * radius);
}

std::string svg_document(Vec2 size, std::string_view title, std::string_view body) {
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{0:g}" height="{1:g}" )"
      R"(viewBox="0 0 {0:g} {1:g}" font-family="system-ui, Helvetica, Arial, sans-serif" )"
      R"(stroke-linejoin="round" stroke-linecap="round" fill-rule="evenodd" clip-rule="evenodd">)"
      "\n<title>{2}</title>\n"
      R"(<rect width="{0:g}" height="{1:g}" rx="10" fill="#fff"/>)"
      "\n{3}</svg>\n",
      size.x, size.y, escape_markup(title), body);
}

}  // namespace defeature::report
