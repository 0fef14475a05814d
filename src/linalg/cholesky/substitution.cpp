#include "linalg/cholesky/substitution.h"

#include <algorithm>

namespace defeature::linalg::cholesky {
namespace {

/// The entries of some right sides in one row.
template <std::size_t Count, std::size_t Lanes>
struct Entries {
  static constexpr std::size_t lane_count = Count == 1 ? Lanes : std::min(Count, Lanes);
  using Wide = simd::Vector<lane_count>;
  using Part = std::conditional_t<Count == 1, double, Wide>;
  static constexpr std::size_t part_count = Count == 1 ? 1 : Count / lane_count;

  Part parts[part_count]{};

  void load(const double* from) { std::memcpy(parts, from, sizeof parts); }
  void store(double* to) const { std::memcpy(to, parts, sizeof parts); }
  void add(double factor, const Entries& other) {
#pragma GCC unroll 4
    for (std::size_t k = 0; k < part_count; ++k) parts[k] += factor * other.parts[k];
  }
};

template <std::size_t Count>
struct Substitution {
  template <std::size_t Lanes>
  static void run(const Structure& structure, Factor factor, std::span<double> x) {
    forward<Entries<Count, Lanes>>(structure, factor, x.data());
    backward<Entries<Count, Lanes>>(structure, factor, x.data());
  }

  /// `(target - row . known) scale`, with independent sums so that the additions overlap.
  template <typename Row>
  static void reduce(double* target, const double* row, const double* known, std::size_t count,
                     double scale) {
    std::array<Row, 4> sums;
    sums[0].load(target);
    Row other;
    std::size_t c = 0;
    // A single right side fills the lanes along the row instead.
    if constexpr (Count == 1) {
      typename Row::Wide sum{};
      for (; c + Row::lane_count <= count; c += Row::lane_count) {
        typename Row::Wide factors;
        typename Row::Wide values;
        simd::load(factors, row + c);
        simd::load(values, known + c);
        sum += factors * values;
      }
#pragma GCC unroll 8
      for (std::size_t k = 0; c > 0 && k < Row::lane_count; ++k)
        sums[k % sums.size()].parts[0] -= sum[k];
    }
    for (; c + sums.size() <= count; c += sums.size()) {
#pragma GCC unroll 4
      for (std::size_t k = 0; k < sums.size(); ++k) {
        other.load(known + Count * (c + k));
        sums[k].add(-row[c + k], other);
      }
    }
    for (; c < count; ++c) {
      other.load(known + Count * c);
      sums[0].add(-row[c], other);
    }
    other = {};
#pragma GCC unroll 4
    for (const Row& sum : sums) other.add(scale, sum);
    other.store(target);
  }

  /// Takes a solved row's effect off those of the supernode.
  template <typename Row>
  static void spread(const Row& solved, const double* __restrict row, double* __restrict own,
                     std::size_t count) {
    std::size_t c = 0;
    if constexpr (Count == 1) {
      for (; c + Row::lane_count <= count; c += Row::lane_count) {
        typename Row::Wide factors;
        typename Row::Wide targets;
        simd::load(factors, row + c);
        simd::load(targets, own + c);
        targets -= factors * solved.parts[0];
        simd::store(targets, own + c);
      }
    }
#pragma GCC unroll 4
    for (; c < count; ++c) {
      Row target;
      target.load(own + Count * c);
      target.add(-row[c], solved);
      target.store(own + Count * c);
    }
  }

  template <typename Row>
  static void forward(const Structure& structure, Factor factor, double* x) {
    for (std::size_t s = 0; s < factor.size(); ++s) {
      const Supernode& node = structure.supernodes[s];
      const double* row = factor[s];
      double* const own = x + Count * node.first;
      for (std::size_t r = 0; r < node.width; row += ++r)
        reduce<Row>(own + Count * r, row, own, r, row[r]);
      for (const int below : structure.rows_below(node)) {
        reduce<Row>(x + Count * below, row, own, node.width, 1);
        row += node.width;
      }
    }
  }

  template <typename Row>
  static void backward(const Structure& structure, Factor factor, double* x) {
    for (std::size_t s = factor.size(); s-- > 0;) {
      const Supernode& node = structure.supernodes[s];
      const double* row = factor[s] + packed_size(node);
      double* const own = x + Count * node.first;
      const auto below = structure.rows_below(node);
      Row known;
      for (std::size_t r = below.size(); r-- > 0;) {
        known.load(x + Count * below[r]);
        spread(known, row -= node.width, own, node.width);
      }
      for (std::size_t r = node.width; r-- > 0;) {
        row -= r + 1;
        known.load(own + Count * r);
        Row solved;
        solved.add(row[r], known);
        solved.store(own + Count * r);
        spread(solved, row, own, r);
      }
    }
  }
};

}  // namespace

void pack(const Panel& panel, double* out) {
  const auto write = [&](std::size_t row, std::size_t count) {
    const double* const source = panel.values + panel.offset(row);
    for (std::size_t c = 0; c < count; ++c) *out++ = source[tile * c];
  };
  for (std::size_t r = 0; r < panel.width; ++r) write(r, r + 1);
  for (std::size_t r = 0; r < panel.height; ++r) write(padded(panel.width) + r, panel.width);
}

void substitute(const Structure& structure, Factor factor, std::span<double> x) {
  if (x.empty()) return;
  const std::size_t count = x.size() / structure.order.size();
  if (count == 1) return simd::run<Substitution<1>>(simd::widest(), structure, factor, x);
  if (count == 2) return simd::run<Substitution<2>>(simd::widest(), structure, factor, x);
  if (count == 4) return simd::run<Substitution<4>>(simd::widest(), structure, factor, x);
  simd::run<Substitution<lanes>>(simd::widest(), structure, factor, x);
}

}  // namespace defeature::linalg::cholesky
