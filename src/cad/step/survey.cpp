#include "cad/step/survey.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include "cad/drawing/drawing.h"
#include "cad/space_curve.h"
#include "cad/step/strings.h"
#include "io/text.h"

namespace defeature::cad::step {
namespace {

/// From the vertices, poles and conics of one loop.
double greatest_loop_area(const File& file, Index bound) {
  std::vector<Vec3> points;
  double radius = 0;
  std::unordered_set<Index> seen;
  for (std::vector<Index> pending{bound}; !pending.empty();) {
    const Index entity = without_surface_curves(file, pending.back());
    pending.pop_back();
    const std::string_view type = file.type(entity);
    // The points that define these may lie anywhere.
    const bool remote = is_one_of(type, {"LINE", "PCURVE", "PARABOLA", "HYPERBOLA"});
    if (type.empty() || remote || file.faults.contains(entity) || !seen.insert(entity).second)
      continue;
    if (type == "CARTESIAN_POINT") points.push_back(file.coordinates(entity));
    for (Index v = file.entities[entity].first; v < file.entities[entity].end; ++v) {
      pending.push_back(file.target(v));
      if (type == "CIRCLE" || type == "ELLIPSE")
        radius = std::max(radius, file.number(v).value_or(0));
    }
  }
  return enclosing_area(points, radius);
}

bool is_dashed(const File& file, Index styled_item) {
  for (const Index assignment : file.listed(styled_item, 1)) {
    for (const Index style : file.listed(assignment, 0)) {
      const Index font = file.type(style) == "CURVE_STYLE" ? file.linked(style, 1) : absent;
      const std::string name = io::lower_case(file.string(file.argument(font, 0)));
      if (is_one_of(name, {"chain", "chain double dash", "dashed", "dotted"})) return true;
    }
  }
  return false;
}

/// Marks the items that an entity stands for, through styles, layers and representations.
void assign_role(const File& file, Index start, std::string_view role,
                 std::unordered_map<Index, std::string_view>& roles) {
  for (std::vector<Index> pending{start}; !pending.empty();) {
    const Index entity = pending.back();
    pending.pop_back();
    if (entity == absent || !roles.emplace(entity, role).second) continue;
    const std::string_view type = file.type(entity);
    if (type.ends_with("STYLED_ITEM")) pending.push_back(file.linked(entity, 2));
    if (type == "PRESENTATION_LAYER_ASSIGNMENT" || is_shape_representation(type)) {
      const std::vector<Index> items = file.listed(entity, is_shape_representation(type) ? 1 : 2);
      pending.insert(pending.end(), items.begin(), items.end());
    }
  }
}

}  // namespace

std::string name_of(const File& file, Index entity) {
  const std::string name = file.string(file.argument(entity, 0));
  return name == "NONE" || name.find_first_not_of(' ') == name.npos ? "" : name;
}

bool is_origin(const File& file, Index frame) {
  constexpr double rounding = 1e-12;
  const auto heads = [&](std::size_t position, Vec3 axis) {
    const Vec3 own = file.coordinates(file.linked(frame, position));
    return norm(own - norm(own) * axis) <= rounding * norm(own);
  };
  return norm(file.coordinates(file.linked(frame, 1))) <= rounding && heads(2, {0, 0, 1}) &&
         heads(3, {1, 0, 0});
}

std::string doubt_of_placements(const File& file) {
  for (Index e = 0; e < file.entities.size(); ++e) {
    const bool is_mapped = file.type(e) == "MAPPED_ITEM" &&
                           is_shape_representation(file.type(file.linked(file.linked(e, 1), 1)));
    if (!is_mapped && file.type(e) != "ITEM_DEFINED_TRANSFORMATION") continue;
    const Index from = is_mapped ? file.linked(file.linked(e, 1), 0) : file.linked(e, 2);
    if (is_origin(file, from) || is_origin(file, file.linked(e, is_mapped ? 2 : 3))) continue;
    return fmt::format(
        "{} places a part by a frame that is not its origin; its faces keep their shape, but may "
        "not lie where your CAD system shows them",
        file.label(e));
  }
  return {};
}

double widest_vertex_gap(const File& file, Index face) {
  const auto vertex = [&](Index oriented, bool last) {
    const Index sense = file.argument(oriented, 4);
    return file.linked(file.linked(oriented, 3),
                       last == (sense != absent && file.token(sense) == ".T.") ? 2 : 1);
  };
  const auto position = [&](Index at) { return file.coordinates(file.linked(at, 1)); };
  double widest = 0;
  for (const Index bound : file.listed(face, 1)) {
    const std::vector<Index> edges = file.listed(file.linked(bound, 1), 1);
    for (std::size_t i = 0; i < edges.size(); ++i) {
      const Index end = vertex(edges[i], true);
      const Index start = vertex(edges[(i + 1) % edges.size()], false);
      if (end != start) widest = std::max(widest, norm(position(end) - position(start)));
    }
  }
  return widest;
}

double greatest_area(const File& file, Index face) {
  double greatest = 0;
  bool complete = true;
  for (const Index bound : file.listed(face, 1)) {
    const double area = greatest_loop_area(file, bound);
    if (file.type(bound) == "FACE_OUTER_BOUND") return area;
    greatest = std::max(greatest, area);
    complete = complete && area > 0;
  }
  return complete ? greatest : 0;
}

std::unordered_map<Index, std::string_view> find_roles(const File& file) {
  std::unordered_map<Index, std::string_view> roles;
  for (Index e = 0; e < file.entities.size(); ++e) {
    if (file.type(e) == "INVISIBILITY") {
      for (const Index item : file.listed(e, 0)) assign_role(file, item, "hidden", roles);
    } else if (file.type(e).ends_with("STYLED_ITEM") && is_dashed(file, e)) {
      assign_role(file, e, dashed_role, roles);
    }
  }
  return roles;
}

Unread find_unread(const File& file) {
  Unread unread;
  for (Index e = 0; e < file.entities.size(); ++e) {
    const std::string_view type = file.type(e);
    if (type == "DOCUMENT_FILE") {
      unread.why_empty = fmt::format(
          "it is an assembly that only refers to external files, such as {}; read those instead",
          encode_string(file.string(file.argument(e, 0))));
      return unread;
    }
    if (is_one_of(type,
                  {"TESSELLATED_SHAPE_REPRESENTATION", "TESSELLATED_SHELL", "TESSELLATED_SOLID"})) {
      unread = {"it holds only a mesh of triangles, and no exact faces; meshes are not supported",
                "it also holds a mesh of triangles, which is not read"};
    } else if (type == "CSG_SOLID" || type.ends_with("_AREA_SOLID") ||
               type.ends_with("_FACE_SOLID") || type == "SWEPT_DISK_SOLID") {
      const std::string what = file.label(e) + " is a solid without faces, which is not supported";
      unread = {what + "; export it as a boundary representation", what + "; it is left out"};
    }
  }
  return unread;
}

}  // namespace defeature::cad::step
