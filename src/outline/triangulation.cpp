#include "outline/triangulation.h"

#include <CGAL/Constrained_Delaunay_triangulation_2.h>
#include <CGAL/Delaunay_mesh_face_base_2.h>
#include <CGAL/Delaunay_mesh_size_criteria_2.h>
#include <CGAL/Delaunay_mesher_2.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Triangulation_vertex_base_with_info_2.h>

#include "defeature/error.h"
#include "outline/crossings.h"

namespace defeature::outline {
namespace {

constexpr std::size_t most_points = 10'000'000;

using Index = std::optional<std::uint32_t>;
using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;
using Structure =
    CGAL::Triangulation_data_structure_2<CGAL::Triangulation_vertex_base_with_info_2<Index, Kernel>,
                                         CGAL::Delaunay_mesh_face_base_2<Kernel>>;
using Delaunay =
    CGAL::Constrained_Delaunay_triangulation_2<Kernel, Structure, CGAL::Exact_predicates_tag>;

/// Spreads from the infinite face, changing sides at each ring.
void mark_region(Delaunay& delaunay) {
  CGAL::Unique_hash_map<Delaunay::Face_handle, bool> seen(false, delaunay.number_of_faces());
  std::vector<Delaunay::Face_handle> pending{delaunay.infinite_face()};
  pending.back()->set_in_domain(false);
  seen[pending.back()] = true;
  while (!pending.empty()) {
    const Delaunay::Face_handle face = pending.back();
    pending.pop_back();
    for (int side = 0; side < 3; ++side) {
      const Delaunay::Face_handle next = face->neighbor(side);
      if (seen[next]) continue;
      seen[next] = true;
      next->set_in_domain(face->is_in_domain() != face->is_constrained(side));
      pending.push_back(next);
    }
  }
}

void refine(Delaunay& delaunay, const TriangleQuality& quality) {
  using Criteria = CGAL::Delaunay_mesh_size_criteria_2<Delaunay>;
  const double sine = std::sin(quality.least_angle);
  const double side = std::isfinite(quality.longest_side) ? quality.longest_side : 0;
  CGAL::Delaunay_mesher_2<Delaunay, Criteria> mesher(delaunay, Criteria(sine * sine, side));
  mesher.init(true);
  while (mesher.step_by_step_refine_mesh()) {
    if (delaunay.number_of_vertices() > most_points) {
      throw LimitError("the face is too slender or too detailed to mesh with ten million points");
    }
  }
}

}  // namespace

Triangulation triangulate(std::span<const std::vector<Vec2>> rings,
                          std::optional<TriangleQuality> quality) {
  Triangulation result;
  std::vector<std::pair<Kernel::Point_2, Index>> input;
  for (const auto& ring : rings) {
    if (ring.size() < 3) throw NumericalError("a loop of the outline encloses no area");
    for (const Vec2 p : ring) {
      input.emplace_back(Kernel::Point_2(p.x, p.y), static_cast<std::uint32_t>(input.size()));
      result.points.push_back(p);
    }
  }
  Delaunay delaunay;
  delaunay.insert(input.begin(), input.end());
  if (delaunay.dimension() < 2 || delaunay.number_of_vertices() != input.size() ||
      !find_crossings(rings).empty()) {
    throw NumericalError("the outline crosses or touches itself");
  }

  std::vector<Delaunay::Vertex_handle> vertices(input.size());
  for (const auto vertex : delaunay.finite_vertex_handles()) vertices[*vertex->info()] = vertex;
  std::size_t first = 0;
  for (const auto& ring : rings) {
    for (std::size_t i = 0; i < ring.size(); ++i) {
      delaunay.insert_constraint(vertices[first + i], vertices[first + (i + 1) % ring.size()]);
    }
    first += ring.size();
  }
  mark_region(delaunay);
  if (quality) refine(delaunay, *quality);

  for (const auto face : delaunay.finite_face_handles()) {
    if (!face->is_in_domain()) continue;
    auto& triangle = result.triangles.emplace_back();
    for (int corner = 0; corner < 3; ++corner) {
      const Delaunay::Vertex_handle vertex = face->vertex(corner);
      if (!vertex->info()) {
        vertex->info() = static_cast<std::uint32_t>(result.points.size());
        result.points.push_back({vertex->point().x(), vertex->point().y()});
      }
      triangle[static_cast<std::size_t>(corner)] = *vertex->info();
    }
  }
  return result;
}

}  // namespace defeature::outline
