#include "solve/thb/block_matrix.h"

#include <algorithm>
#include <numeric>

namespace defeature::solve::thb {

BlockMatrix::BlockMatrix(std::size_t size, const Blocks& blocks) {
  // For each column, the parts of its blocks' sorted lists from that column on.
  std::vector<int> rows = blocks.rows;
  std::vector<std::size_t> ends(size + 1);
  for (const int row : rows) {
    if (row >= 0) ++ends[static_cast<std::size_t>(row) + 1];
  }
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<std::pair<unsigned, unsigned>> tails(ends.back());
  for (std::size_t block = 0; block < blocks.size(); ++block) {
    const auto first = static_cast<unsigned>(blocks.starts[block]);
    const auto last = static_cast<unsigned>(blocks.starts[block + 1]);
    std::sort(rows.begin() + first, rows.begin() + last);
    for (unsigned k = first; k < last; ++k) {
      if (rows[k] >= 0) tails[ends[static_cast<std::size_t>(rows[k])]++] = {k, last};
    }
  }

  std::vector<std::size_t> seen_in(size, size);
  matrix_.starts.reserve(size + 1);
  matrix_.starts.push_back(0);
  matrix_.rows.reserve(25 * size);
  for (std::size_t column = 0, tail = 0; column < size; ++column) {
    for (; tail < ends[column]; ++tail) {
      for (unsigned k = tails[tail].first; k < tails[tail].second; ++k) {
        std::size_t& seen = seen_in[static_cast<std::size_t>(rows[k])];
        if (seen != column) matrix_.rows.push_back(rows[k]);
        seen = column;
      }
    }
    std::sort(matrix_.rows.begin() + matrix_.starts.back(), matrix_.rows.end());
    matrix_.starts.push_back(static_cast<int>(matrix_.rows.size()));
  }
  matrix_.values.resize(matrix_.rows.size());
}

void BlockMatrix::add(std::span<const int> rows, std::span<const double> values) {
  sorted_.clear();
  for (std::size_t k = 0; k < rows.size(); ++k) {
    if (rows[k] >= 0) sorted_.emplace_back(rows[k], k);
  }
  if (!std::is_sorted(sorted_.begin(), sorted_.end())) std::sort(sorted_.begin(), sorted_.end());
  // A patch that meets itself may list a row twice, so `first` need not be the column's own place.
  auto first = sorted_.begin();
  for (const auto& [column, place] : sorted_) {
    while (first->first < column) ++first;
    const double* source = &values[place * rows.size()];
    auto entry = static_cast<std::size_t>(matrix_.starts[static_cast<std::size_t>(column)]);
    for (auto row = first; row != sorted_.end(); ++row) {
      while (matrix_.rows[entry] < row->first) ++entry;
      matrix_.values[entry] += source[row->second];
    }
  }
}

}  // namespace defeature::solve::thb
