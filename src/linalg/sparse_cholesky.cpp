// The multifrontal method (Duff and Reid). Each supernode gathers its columns of the matrix and the
// updates of its children, is eliminated as a dense block, and leaves an update for its parent.

#include "linalg/sparse_cholesky.h"

#include <algorithm>
#include <array>
#include <bit>

#include "defeature/error.h"
#include "linalg/cholesky/front.h"
#include "linalg/cholesky/ordering.h"
#include "linalg/cholesky/structure.h"
#include "linalg/cholesky/substitution.h"
#include "linalg/memory.h"

namespace defeature::linalg {
namespace {

using namespace cholesky;

/// Values in one chunk of a factor, 8 MB. Chunks fill the gaps that assembly has left in the heap.
constexpr std::size_t chunk_size = std::size_t{1} << 20;

/// Updates wait on two stacks, by the parity of their depth in the tree. A supernode's own then
/// never lies on top of those of its children, and none is ever moved.
class UpdateStacks {
 public:
  explicit UpdateStacks(std::span<const Supernode> nodes)
      : nodes_(nodes), stack_of_(nodes.size()), offsets_(nodes.size()) {
    for (std::size_t s = nodes.size(); s-- > 0;) {
      if (nodes[s].parent != Supernode::none) stack_of_[s] = 1 - stack_of_[nodes[s].parent];
    }
    std::array<std::size_t, 2> top{};
    std::array<std::size_t, 2> highest{};
    std::vector<std::size_t> of_children(nodes.size());
    for (std::size_t s = 0; s < nodes.size(); ++s) {
      const std::size_t own = stack_of_[s];
      const std::size_t size = Update{nullptr, nodes[s].height}.size();
      offsets_[s] = top[own];
      top[own] += size;
      top[1 - own] -= of_children[s];
      highest[own] = std::max(highest[own], top[own]);
      if (nodes[s].parent != Supernode::none) of_children[nodes[s].parent] += size;
    }
    stacks_ = {allocate(highest[0]), allocate(highest[1])};
  }

  Update operator[](std::size_t s) const {
    return {stacks_[stack_of_[s]].get() + offsets_[s], nodes_[s].height};
  }

 private:
  std::span<const Supernode> nodes_;
  std::vector<std::size_t> stack_of_;
  std::vector<std::size_t> offsets_;
  std::array<Storage, 2> stacks_;
};

class Factoriser {
 public:
  explicit Factoriser(const Analysis& analysis)
      : structure_(analysis.structure),
        matrix_(analysis.reordered),
        updates_(structure_.supernodes),
        in_panel_(structure_.order.size()),
        in_update_(structure_.order.size()) {}

  /// Supernodes must come in order.
  void factorise(std::size_t s, const Panel& panel) {
    const Supernode& node = structure_.supernodes[s];
    place_rows(node, panel);
    std::fill_n(panel.values, panel.size(), 0.0);
    for (std::size_t c = 0; c < node.width; ++c) {
      for (int k = matrix_.starts[node.first + c]; k < matrix_.starts[node.first + c + 1]; ++k) {
        panel.values[in_panel_[matrix_.rows[k]] + tile * c] += matrix_.values[k];
      }
    }
    auto children = waiting_.end();
    while (children != waiting_.begin() && structure_.supernodes[children[-1]].parent == s) {
      --children;
    }
    const auto end = static_cast<int>(node.first + node.width);
    for (auto child = children; child != waiting_.end(); ++child) {
      scatter(*child, 0, end, in_panel_,
              [&](int column) { return panel.values + tile * (column - node.first); });
    }
    const Update update = updates_[s];
    if (!eliminate(panel, update)) {
      throw NumericalError("the stiffness matrix is not positive definite");
    }
    for (auto child = children; child != waiting_.end(); ++child) {
      scatter(*child, end, static_cast<int>(in_update_.size()), in_update_,
              [&](int column) { return update.column(in_update_[column]); });
    }
    waiting_.erase(children, waiting_.end());
    waiting_.push_back(s);
  }

 private:
  void place_rows(const Supernode& node, const Panel& panel) {
    for (std::size_t c = 0; c < node.width; ++c) in_panel_[node.first + c] = panel.offset(c);
    const auto rows = structure_.rows_below(node);
    for (std::size_t r = 0; r < rows.size(); ++r) {
      in_panel_[rows[r]] = panel.offset(padded(node.width) + r);
      in_update_[rows[r]] = r;
    }
  }

  /// Adds the columns of a child's update that are in [from, to) to `target(column)[places[row]]`.
  template <typename Target>
  void scatter(std::size_t child, int from, int to, std::span<const std::size_t> places,
               Target target) {
    const auto rows = structure_.rows_below(structure_.supernodes[child]);
    const auto first =
        static_cast<std::size_t>(std::ranges::lower_bound(rows, from) - rows.begin());
    const std::size_t height = rows.size();
    scratch_.resize(height);
    std::size_t* const local = scratch_.data();
    for (std::size_t r = first; r < height; ++r) local[r] = places[rows[r]];
    const Update update = updates_[child];
    for (std::size_t c = first; c < height && rows[c] < to; ++c) {
      const double* source = update.column(c);
      double* sums = target(rows[c]);
#pragma GCC unroll 4
      for (std::size_t r = c; r < height; ++r) sums[local[r]] += source[r];
    }
  }

  const Structure& structure_;
  const SymmetricMatrix& matrix_;
  UpdateStacks updates_;
  std::vector<std::size_t> in_panel_;   ///< for each row of the present supernode
  std::vector<std::size_t> in_update_;  ///< for each of those below its diagonal block
  std::vector<std::size_t> waiting_;    ///< supernodes whose parent is yet to come
  std::vector<std::size_t> scratch_;
};

}  // namespace

struct SparseCholesky::Factor {
  Structure structure;
  std::vector<Storage> chunks;
  std::vector<const double*> starts;  ///< of each supernode, in those
};

SparseCholesky::SparseCholesky(SymmetricMatrix matrix, std::vector<int> order)
    : factor_(std::make_unique<Factor>()) {
  if (matrix.starts.size() <= 1) return;
  if (order.empty()) order = fill_reducing_order(matrix);
  Analysis analysis = analyse(matrix, order);
  matrix = {};
  const std::vector<Supernode>& nodes = analysis.structure.supernodes;
  std::size_t largest = 0;
  std::size_t left = 0;
  for (const Supernode& node : nodes) {
    largest = std::max(largest, Panel{nullptr, node.width, node.height}.size());
    left += packed_size(node);
  }
  const Storage scratch = allocate(largest);
  Factoriser factoriser(analysis);
  std::span<double> room;
  factor_->starts.reserve(nodes.size());
  for (std::size_t s = 0; s < nodes.size(); ++s) {
    const Panel panel{scratch.get(), nodes[s].width, nodes[s].height};
    factoriser.factorise(s, panel);
    const std::size_t size = packed_size(nodes[s]);
    if (room.size() < size) {
      const std::size_t count = std::max(size, std::min(left, chunk_size));
      room = {factor_->chunks.emplace_back(allocate(count)).get(), count};
    }
    pack(panel, room.data());
    factor_->starts.push_back(room.data());
    room = room.subspan(size);
    left -= size;
  }
  factor_->structure = std::move(analysis.structure);
}

SparseCholesky::~SparseCholesky() = default;

void SparseCholesky::solve_all(std::span<const std::span<double>> sides) const {
  const std::vector<int>& order = factor_->structure.order;
  for (std::size_t first = 0; first < sides.size(); first += lanes) {
    const auto batch = sides.subspan(first, std::min(lanes, sides.size() - first));
    const std::size_t stride = std::bit_ceil(batch.size());
    const Storage storage = allocate(stride * order.size());
    const std::span x(storage.get(), stride * order.size());
    for (std::size_t k = 0; k < order.size(); ++k) {
      for (std::size_t s = 0; s < stride; ++s)
        x[stride * k + s] = s < batch.size() ? batch[s][order[k]] : 0;
    }
    substitute(factor_->structure, factor_->starts, x);
    for (std::size_t k = 0; k < order.size(); ++k) {
      for (std::size_t s = 0; s < batch.size(); ++s) batch[s][order[k]] = x[stride * k + s];
    }
  }
}

std::vector<double> SparseCholesky::solve(std::span<const double> right_side) const {
  std::vector<double> result(right_side.begin(), right_side.end());
  solve_all(std::array{std::span(result)});
  return result;
}

}  // namespace defeature::linalg
