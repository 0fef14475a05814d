#include "cad/step/plain_structure.h"

#include <algorithm>
#include <map>
#include <set>

#include "cad/step/survey.h"

namespace defeature::cad::step {
namespace {

/// No sound assembly is deeper. One that contains itself would be endless.
constexpr int deepest_assembly = 16;

/// Whether an entity could add or move a face in a way that is not looked for here.
bool is_unusual(const File& file, Index entity) {
  const std::string_view type = file.type(entity);
  if (type.size() <= longest_short_name)
    return !is_one_of(type, {"LINE", "CIRCLE", "PLANE", "VECTOR", "PCURVE", "PERSON", "COLOUR",
                             "DATUM", "GROUP"});
  if (type != "GEOMETRIC_SET") return false;
  return !std::ranges::all_of(file.listed(entity, 1), [&](Index item) {
    return is_one_of(file.type(item), {"TRIMMED_CURVE", "CARTESIAN_POINT"});
  });
}

class Structure {
 public:
  Structure(const File& file, const PlainFile& plain, std::size_t most)
      : file_(file), plain_(plain), most_(most), reached_(file.entities.size()) {
    for (Index e = 0; e < file.entities.size(); ++e) note(e);
  }

  std::vector<PlacedFace> run() && {
    for (Index e = 0; e < file_.entities.size(); ++e) {
      if (is_product(file_.type(e)) && !components_.contains(e)) add_product(e, {}, 0);
    }
    for (Index e = 0; e < file_.entities.size(); ++e) {
      const bool counts =
          is_face(file_.type(e)) ||
          file_.part(e, "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION") != absent;
      require(reached_[e] == counts);
    }
    return std::move(faces_);
  }

 private:
  void note(Index entity) {
    require(!is_unusual(file_, entity));
    const std::string_view type = file_.type(entity);
    const auto described = [&](std::size_t position) {
      const Index shape = file_.linked(entity, position);
      return file_.type(shape) == "PRODUCT_DEFINITION_SHAPE" ? file_.linked(shape, 2) : absent;
    };
    if (type == "NEXT_ASSEMBLY_USAGE_OCCURRENCE") {
      uses_[file_.linked(entity, 3)].push_back(entity);
      components_.insert(file_.linked(entity, 4));
    } else if (type == "SHAPE_DEFINITION_REPRESENTATION" && is_product(file_.type(described(0)))) {
      require(shapes_.emplace(described(0), file_.linked(entity, 1)).second);
    } else if (type == "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION") {
      require(shapes_.emplace(described(1), file_.linked(entity, 0)).second);
    } else if (type == "ITEM_DEFINED_TRANSFORMATION") {
      placing_.insert({file_.linked(entity, 2), file_.linked(entity, 3)});
    } else if (type == "SHAPE_REPRESENTATION_RELATIONSHIP") {
      related_[file_.linked(entity, 2)].push_back(file_.linked(entity, 3));
      related_[file_.linked(entity, 3)].push_back(file_.linked(entity, 2));
    }
  }

  Index shape_of(Index entity) const {
    require(shapes_.contains(entity));
    return shapes_.at(entity);
  }

  std::vector<Index> items_of(Index representation) const {
    const std::string_view type = file_.type(representation);
    require(is_shape_representation(type));
    // NAME, ITEMS, CONTEXT
    const std::vector<Index> values = plain_.parameters(representation, type, 3);
    require(file_.part(file_.target(values[2]), "GLOBAL_UNIT_ASSIGNED_CONTEXT") != absent);
    return plain_.targets(values[1]);
  }

  /// It is an assembly, or else has its bodies in one representation.
  void add_product(Index product, const Plane& frame, int depth) {
    require(is_product(file_.type(product)) && depth <= deepest_assembly);
    const std::size_t before = faces_.size();
    for (const Index use : uses_[product])
      add_product(file_.linked(use, 4), placed_in(frame, frame_of(use)), depth + 1);
    std::vector<Index> representations = related_[shape_of(product)];
    representations.push_back(shape_of(product));
    for (const Index representation : representations) {
      const bool is_first = faces_.size() == before;
      check_frames(representation, depth == 0);
      for (const Index item : items_of(representation)) {
        if (is_one_of(file_.type(item),
                      {"AXIS2_PLACEMENT_3D", "GEOMETRIC_SET", "GEOMETRIC_CURVE_SET"}))
          continue;
        require(is_first);
        add_body(item, frame);
      }
    }
    require(faces_.size() > before);
  }

  /// Open CASCADE moves a product that is in no assembly to any spare frame among its items.
  void check_frames(Index representation, bool is_root) const {
    for (const Index value : file_.items(file_.argument(representation, 1))) {
      const Index item = file_.target(value);
      if (file_.type(item) != "AXIS2_PLACEMENT_3D") continue;
      plain_.frame(value);
      require(!is_root || placing_.contains(item) || is_origin(file_, item));
    }
  }

  /// The part's frame must be its origin, and each frame an item of its own representation. Open
  /// CASCADE has ways to guess at what else exporters mean.
  Plane frame_of(Index use) {
    const Index relation = shape_of(use);
    const Index pair = file_.part(relation, "REPRESENTATION_RELATIONSHIP");
    const Index moved = file_.part(relation, "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION");
    const std::vector<Index> frames =
        plain_.parameters(file_.target(file_.item(moved, 0)), "ITEM_DEFINED_TRANSFORMATION", 4);
    reached_[relation] = true;
    // Both `pair` and `frames` are NAME, DESCRIPTION, PART, WHOLE. SolidWorks swaps the last two.
    const auto representation = [&](std::size_t i) { return file_.target(file_.item(pair, i)); };
    const std::size_t part = representation(2) == shape_of(file_.linked(use, 4)) ? 2 : 3;
    const std::size_t whole = part == 2 ? 3 : 2;
    require(representation(part) == shape_of(file_.linked(use, 4)) &&
            representation(whole) == shape_of(file_.linked(use, 3)));
    for (const std::size_t i : {part, whole})
      require(std::ranges::count(items_of(representation(i)), file_.target(frames[i])) > 0);
    plain_.frame(frames[part]);
    require(is_origin(file_, file_.target(frames[part])));
    return plain_.frame(frames[whole]);
  }

  void add_body(Index body, const Plane& frame) {
    const std::string_view type = file_.type(body);
    require(is_one_of(type, {"MANIFOLD_SOLID_BREP", "SHELL_BASED_SURFACE_MODEL"}));
    const Index held = plain_.parameters(body, type, 2)[1];
    for (const Index shell :
         type == "MANIFOLD_SOLID_BREP" ? std::vector{file_.target(held)} : plain_.targets(held)) {
      require(is_one_of(file_.type(shell), {"CLOSED_SHELL", "OPEN_SHELL"}));
      for (const Index face : plain_.targets(plain_.parameters(shell, file_.type(shell), 2)[1])) {
        require(faces_.size() < most_);
        reached_[face] = true;
        faces_.push_back({face, frame});
      }
    }
  }

  const File& file_;
  const PlainFile& plain_;
  std::size_t most_;
  std::map<Index, Index> shapes_;  ///< the representation of a product, or the relation of a use
  std::map<Index, std::vector<Index>> uses_;     ///< by the assembly that makes them
  std::map<Index, std::vector<Index>> related_;  ///< representations, without a placement
  std::set<Index> components_;
  std::set<Index> placing_;    ///< the frames that place parts
  std::vector<bool> reached_;  ///< by entity, for faces and the relations that place them
  std::vector<PlacedFace> faces_;
};

}  // namespace

Vec3 placed_in(const Plane& frame, Vec3 point) {
  return frame.to_model({point.x, point.y}) + point.z * frame.normal();
}

Plane placed_in(const Plane& frame, const Plane& plane) {
  const Plane turn{{}, frame.x_axis, frame.y_axis};
  return {placed_in(frame, plane.origin), placed_in(turn, plane.x_axis),
          placed_in(turn, plane.y_axis)};
}

std::vector<PlacedFace> find_faces(const File& file, const PlainFile& plain, std::size_t most) {
  return Structure(file, plain, most).run();
}

}  // namespace defeature::cad::step
