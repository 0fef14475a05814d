#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "mapping/layout/layout.h"

namespace defeature::mapping::layout {

/// A valid layout that can be changed locally, and changed back.
class Workspace {
 public:
  explicit Workspace(Layout layout);

  /// Removed vertices keep their numbers, and have no quadrilaterals round them.
  std::span<const Vertex> vertices() const { return vertices_; }
  const Quad& quad(std::size_t id) const { return quads_[id]; }
  const std::vector<std::size_t>& round(std::size_t vertex) const { return round_[vertex]; }
  double cost_of(std::span<const std::size_t> quads) const;
  /// How far the cost of the whole layout has fallen in this trial.
  double gain() const { return gain_; }

  /// The number of changes kept so far, and what that number was when one last came near a vertex.
  std::size_t time() const { return time_; }
  std::size_t changed_at(std::size_t vertex) const { return changed_at_[vertex]; }

  /// These three make up a trial, which `keep` or `undo` ends.
  std::size_t add(const Vertex& vertex);
  void replace(std::span<const std::size_t> old, std::span<const Quad> fresh);
  /// Moves a vertex downhill, along the outline if it is on it. A pinned one stays.
  void relax(std::size_t vertex);

  /// A change that is not `notable` leaves `changed_at` as it is.
  void keep(bool notable = true);
  void undo();

  /// Without the vertices and quadrilaterals that were removed.
  Layout result() const;

 private:
  void link(std::size_t id);
  void unlink(std::size_t id);
  void recost(std::size_t vertex);
  bool try_place(std::size_t vertex, const Vertex& place, double& best);
  void relax_inside(std::size_t vertex, double reach, double& best);
  void relax_on_outline(std::size_t vertex, double reach, double& best);

  std::vector<Vertex> vertices_;
  std::vector<Quad> quads_;
  std::vector<double> costs_;
  std::vector<std::vector<std::size_t>> round_;
  std::vector<std::size_t> changed_at_;
  std::size_t time_ = 1;

  double gain_ = 0;
  std::size_t kept_vertices_ = 0;
  std::size_t kept_quads_ = 0;
  std::vector<std::size_t> removed_;
  std::vector<std::pair<std::size_t, Vertex>> moved_;  ///< with their earlier places
};

}  // namespace defeature::mapping::layout
