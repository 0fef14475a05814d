// Builds a ThbBasis level by level. Each cell, active or split, inherits its parent's functions by
// the two-scale relation, truncates them, and adds the active B-splines of its own level.

#include <algorithm>
#include <bit>
#include <utility>

#include "spline/thb_basis.h"

namespace defeature::spline {
namespace {

/// A place in the grid of a level's cells or B-splines, as (j, i), so that u runs fastest.
using Place = std::pair<std::int64_t, std::int64_t>;

/// The first entry that is not before `place`. It is sought first just after `hint`, where a sweep
/// along a row finds it.
template <typename Entry>
std::size_t seek(const std::vector<Entry>& entries, Place place, std::size_t hint) {
  for (std::size_t k = hint; k < std::min(hint + 3, entries.size()); ++k) {
    if (entries[k].place >= place && (k == 0 || entries[k - 1].place < place)) return k;
  }
  return static_cast<std::size_t>(std::ranges::lower_bound(entries, place, {}, &Entry::place) -
                                  entries.begin());
}

struct Node {
  Place place;
  std::uint32_t parent = 0;  ///< among the split cells of the level before
  bool split = false;
};

/// A B-spline whose whole support is refined to its level. Coarser functions lose their share of
/// it.
struct Covered {
  static constexpr std::uint32_t deactivated = UINT32_MAX;

  Place place;
  std::uint32_t function = deactivated;
};

/// The split cells of a level, with all their functions in the B-splines of that level.
struct Parents {
  std::vector<Place> places;
  std::vector<std::size_t> starts{0};
  std::vector<std::uint32_t> functions;
  std::vector<Bicubic<double>> coefficients;
};

/// The B-splines whose support starts at a span.
IndexRange starting_at(const DyadicKnots& knots, int level, std::int64_t span) {
  const std::int64_t last = knots.first_function(level, span) + 4;
  return {last - knots.multiplicity(level, span), last};
}

template <typename Range, typename PlaceOf>
std::size_t end_of_row(const Range& entries, std::size_t first, PlaceOf place_of) {
  std::size_t last = first;
  while (last < entries.size() && place_of(entries[last]).first == place_of(entries[first]).first) {
    ++last;
  }
  return last;
}

}  // namespace

class ThbBasis::Builder {
 public:
  explicit Builder(ThbBasis& basis) : basis_(basis), mesh_(basis.mesh_) {}

  void build() {
    basis_.cells_.reserve(mesh_.cell_count());
    basis_.offsets_.reserve(mesh_.cell_count() + 1);
    basis_.functions_.reserve(16 * mesh_.cell_count());
    for (std::int64_t j = 0; j < mesh_.v().span_count(0); ++j) {
      for (std::int64_t i = 0; i < mesh_.u().span_count(0); ++i) add_node({j, i}, 0);
    }
    while (!nodes_.empty()) {
      find_covered();
      Parents next;
      for (const Node& node : nodes_) visit(node, next);
      parents_ = std::move(next);
      descend();
    }
    basis_.offsets_.push_back(offsets(0));
  }

 private:
  void add_node(Place place, std::size_t parent) {
    nodes_.push_back({place, static_cast<std::uint32_t>(parent),
                      mesh_.is_split({level_, place.second, place.first})});
  }

  /// Lists the cells of the next level in order.
  void descend() {
    ++level_;
    nodes_.clear();
    const std::vector<Place>& places = parents_.places;
    for (std::size_t first = 0, last = 0; first < places.size(); first = last) {
      last = end_of_row(places, first, [](Place place) { return place; });
      for (const int upper : {0, 1}) {
        for (std::size_t p = first; p < last; ++p) {
          add_node({2 * places[p].first + upper, 2 * places[p].second}, p);
          add_node({2 * places[p].first + upper, 2 * places[p].second + 1}, p);
        }
      }
    }
  }

  /// Meets each B-spline at the first cell of its support, in the order of the basis.
  void find_covered() {
    covered_.clear();
    for (std::size_t first = 0, last = 0; first < nodes_.size(); first = last) {
      last = end_of_row(nodes_, first, [](const Node& node) { return node.place; });
      const IndexRange rows = starting_at(mesh_.v(), level_, nodes_[first].place.first);
      for (std::int64_t j = rows.first; j < rows.last; ++j) {
        const IndexRange in_v = mesh_.v().support(level_, j);
        for (std::size_t n = first; n < last; ++n) {
          const IndexRange columns = starting_at(mesh_.u(), level_, nodes_[n].place.second);
          for (std::int64_t i = columns.first; i < columns.last; ++i) {
            classify({j, i}, mesh_.u().support(level_, i), in_v);
          }
        }
      }
    }
  }

  void classify(Place function, IndexRange in_u, IndexRange in_v) {
    bool active = false;
    for (std::int64_t j = in_v.first; j < in_v.last; ++j) {
      std::size_t& first = hints_[static_cast<std::size_t>(j - in_v.first)];
      first = seek(nodes_, {j, in_u.first}, first);
      const std::size_t last = first + static_cast<std::size_t>(in_u.size()) - 1;
      if (last >= nodes_.size() || nodes_[last].place != Place{j, in_u.last - 1}) return;
      for (std::size_t n = first; n <= last; ++n) active |= !nodes_[n].split;
    }
    covered_.push_back({function});
    if (!active) return;
    covered_.back().function = static_cast<std::uint32_t>(basis_.origins_.size());
    basis_.origins_.push_back({level_, function.second, function.first});
  }

  void visit(const Node& node, Parents& next) {
    const Cell cell{level_, node.place.second, node.place.first};
    const std::int64_t first_i = mesh_.u().first_function(level_, cell.i);
    const std::int64_t first_j = mesh_.v().first_function(level_, cell.j);
    Bicubic<std::uint32_t> numbers{};
    unsigned covered = 0;
    unsigned own = 0;
    for (std::size_t b = 0; b < 4; ++b) {
      const std::int64_t j = first_j + static_cast<std::int64_t>(b);
      hints_[b] = seek(covered_, {j, first_i}, hints_[b]);
      for (std::size_t c = hints_[b];
           c < covered_.size() && covered_[c].place < Place{j, first_i + 4}; ++c) {
        const std::size_t k = 4 * b + static_cast<std::size_t>(covered_[c].place.second - first_i);
        numbers[k] = covered_[c].function;
        covered |= 1U << k;
        if (numbers[k] != Covered::deactivated) own |= 1U << k;
      }
    }

    auto& functions = node.split ? next.functions : basis_.functions_;
    auto& coefficients = node.split ? next.coefficients : basis_.truncated_;
    if (!node.split) {
      basis_.cells_.push_back(cell);
      basis_.offsets_.push_back(offsets(own));
    }
    if (covered != 0xffff) inherit(cell, node.parent, covered, functions, coefficients);
    for (; own != 0; own &= own - 1) {
      const auto k = static_cast<std::size_t>(std::countr_zero(own));
      functions.push_back(numbers[k]);
      if (node.split) coefficients.emplace_back()[k] = 1;
    }
    if (node.split) {
      next.places.push_back(node.place);
      next.starts.push_back(functions.size());
    }
  }

  /// Appends the parent's functions that survive truncation on this cell.
  void inherit(const Cell& cell, std::size_t parent, unsigned covered,
               std::vector<std::uint32_t>& functions,
               std::vector<Bicubic<double>>& coefficients) const {
    const Matrix4 in_u = mesh_.u().subdivision(level_, cell.i);
    const Matrix4 in_v = mesh_.v().subdivision(level_, cell.j);
    Bicubic<double> kept;
    for (std::size_t k = 0; k < 16; ++k) kept[k] = (covered >> k & 1) != 0 ? 0 : 1;
    for (std::size_t f = parents_.starts[parent]; f < parents_.starts[parent + 1]; ++f) {
      Bicubic<double> part = transform(in_u, in_v, parents_.coefficients[f]);
      for (std::size_t k = 0; k < 16; ++k) part[k] *= kept[k];
      if (part == Bicubic<double>{}) continue;
      functions.push_back(parents_.functions[f]);
      coefficients.push_back(part);
    }
  }

  Offsets offsets(unsigned own) const {
    return {static_cast<std::uint32_t>(basis_.functions_.size()),
            static_cast<std::uint32_t>(basis_.truncated_.size()), static_cast<std::uint16_t>(own)};
  }

  ThbBasis& basis_;
  const HierarchicalMesh& mesh_;
  int level_ = 0;
  std::vector<Node> nodes_;
  std::vector<Covered> covered_;
  Parents parents_;
  std::array<std::size_t, 4> hints_{};
};

ThbBasis::ThbBasis(HierarchicalMesh mesh) : mesh_(std::move(mesh)) { Builder(*this).build(); }

}  // namespace defeature::spline
