#include <fmt/core.h>

#include <map>
#include <utility>

#include <BRep_Builder.hxx>
#include <Geom2d_Line.hxx>
#include <Geom_BSplineCurve.hxx>
#include <Geom_BSplineSurface.hxx>
#include <Precision.hxx>
#include <TopoDS_Edge.hxx>
#include <TopoDS_Face.hxx>
#include <TopoDS_Shell.hxx>
#include <TopoDS_Vertex.hxx>
#include <TopoDS_Wire.hxx>

#include "cad/occt/functions.h"
#include "cad/occt/translator.h"
#include "cad/occt/write_shape.h"
#include "defeature/error.h"

namespace defeature::cad {
namespace {

/// A knot vector as Open CASCADE takes it.
struct DistinctKnots {
  explicit DistinctKnots(const std::vector<double>& knots) {
    std::map<double, int> counts;
    for (const double knot : knots) ++counts[knot];
    values.Resize(1, static_cast<int>(counts.size()), false);
    multiplicities.Resize(1, static_cast<int>(counts.size()), false);
    int index = 0;
    for (const auto& [knot, count] : counts) {
      values(++index) = knot;
      multiplicities(index) = count;
    }
  }

  TColStd_Array1OfReal values;
  TColStd_Array1OfInteger multiplicities;
};

Handle(Geom_BSplineSurface) surface_of(const outline::Tile& tile, const Plane& plane) {
  TColgp_Array2OfPnt poles(1, static_cast<int>(tile.knots[0].size()) - 4, 1,
                           static_cast<int>(tile.knots[1].size()) - 4);
  auto pole = tile.poles.begin();
  for (int j = 1; j <= poles.UpperCol(); ++j) {
    for (int i = 1; i <= poles.UpperRow(); ++i) poles(i, j) = to_xyz(plane.to_model(*pole++));
  }
  const DistinctKnots u(tile.knots[0]);
  const DistinctKnots v(tile.knots[1]);
  return new Geom_BSplineSurface(poles, u.values, v.values, u.multiplicities, v.multiplicities, 3,
                                 3);
}

/// Builds a shell whose faces share their edges from the start, so that nothing needs sewing.
class ShellBuilder {
 public:
  ShellBuilder(const Plane& plane, std::span<const std::string> condition_names,
               std::size_t vertex_count)
      : plane_(plane), condition_names_(condition_names), vertices_(vertex_count) {
    builder_.MakeShell(shell_);
  }

  void add(const outline::TiledFace& tiled);
  const TopoDS_Shell& shell() const { return shell_; }
  const std::vector<ShapeName>& names() const { return names_; }

 private:
  /// An edge, oriented as a face uses it, and its curve's parameter where that use starts.
  struct Use {
    TopoDS_Edge edge;
    double start = 0;
  };

  const TopoDS_Vertex& vertex(std::size_t number, const gp_Pnt& point);
  Use use(const outline::TileEdge& side, const Geom_BSplineSurface& surface);

  const Plane& plane_;
  std::span<const std::string> condition_names_;
  BRep_Builder builder_;
  TopoDS_Shell shell_;
  std::vector<TopoDS_Vertex> vertices_;
  std::map<std::pair<std::size_t, std::size_t>, Use> second_uses_;
  std::vector<ShapeName> names_;
};

const TopoDS_Vertex& ShellBuilder::vertex(std::size_t number, const gp_Pnt& point) {
  TopoDS_Vertex& vertex = vertices_[number];
  if (vertex.IsNull()) builder_.MakeVertex(vertex, point, Precision::Confusion());
  return vertex;
}

ShellBuilder::Use ShellBuilder::use(const outline::TileEdge& side,
                                    const Geom_BSplineSurface& surface) {
  if (!side.condition) {
    if (auto known = second_uses_.extract({side.from, side.to})) return known.mapped();
  }
  const bool along_u = side.start.y == side.end.y;
  const double start = along_u ? side.start.x : side.start.y;
  const double end = along_u ? side.end.x : side.end.y;
  const bool forward = start < end;
  const double low = std::min(start, end);
  const double high = std::max(start, end);
  const auto curve = Handle(Geom_BSplineCurve)::DownCast(along_u ? surface.VIso(side.start.y)
                                                                 : surface.UIso(side.start.x));
  if (low > curve->FirstParameter() || high < curve->LastParameter()) curve->Segment(low, high);

  TopoDS_Edge edge;
  builder_.MakeEdge(edge, curve, Precision::Confusion());
  builder_.Add(edge,
               vertex(forward ? side.from : side.to, curve->StartPoint()).Oriented(TopAbs_FORWARD));
  builder_.Add(edge,
               vertex(forward ? side.to : side.from, curve->EndPoint()).Oriented(TopAbs_REVERSED));
  builder_.Range(edge, low, high);
  if (side.condition) names_.push_back({edge, condition_names_[*side.condition]});

  Use first{edge, start};
  Use second{edge, end};
  (forward ? second : first).edge.Reverse();
  if (!side.condition) second_uses_.emplace(std::pair(side.to, side.from), second);
  return first;
}

void ShellBuilder::add(const outline::TiledFace& tiled) {
  const Handle(Geom_BSplineSurface) surface = surface_of(tiled.tile, plane_);
  TopoDS_Face face;
  builder_.MakeFace(face, surface, Precision::Confusion());
  TopoDS_Wire wire;
  builder_.MakeWire(wire);
  for (const outline::TileEdge& side : tiled.edges) {
    const Use used = use(side, *surface);
    // Two faces pass along their edge at the same speed, so it is a unit line on both.
    const double sense = used.edge.Orientation() == TopAbs_FORWARD ? 1 : -1;
    const Vec2 direction = sense * normalized(side.end - side.start);
    const Vec2 origin = side.start - used.start * direction;
    const Handle(Geom2d_Line) line =
        new Geom2d_Line(gp_Pnt2d(origin.x, origin.y), gp_Dir2d(direction.x, direction.y));
    builder_.UpdateEdge(used.edge, line, face, Precision::Confusion());
    builder_.Add(wire, used.edge);
  }
  wire.Closed(true);
  builder_.Add(face, wire);
  builder_.Add(shell_, face);
  names_.push_back({face, fmt::format("patch {}", tiled.patch)});
}

}  // namespace

void with_occt::write_tiling(const outline::Tiling& tiling, const Face& original,
                             std::span<const std::string> condition_names,
                             const std::filesystem::path& path) {
  try {
    ShellBuilder builder(original.plane, condition_names, tiling.vertex_count);
    for (const outline::TiledFace& face : tiling.faces) builder.add(face);
    write_shape(builder.shell(), original.file_unit, path, builder.names());
  } catch (const Standard_Failure& failure) {
    throw CadError(fmt::format("cannot write {}: {}", path.string(), describe(failure)));
  }
}

}  // namespace defeature::cad
