#include "spline/basis.h"

#include <algorithm>

namespace defeature::spline {

std::size_t find_span(std::span<const double> knots, int degree, double t) {
  const auto above = std::upper_bound(knots.begin() + degree + 1, knots.end() - degree - 1, t);
  return static_cast<std::size_t>(above - knots.begin()) - 1;
}

// Each row rises from degree 0 by the Cox-de Boor recurrence; row d takes its last d steps by the
// recurrence for the derivative instead.
void evaluate_basis(std::span<const double> knots, int degree, std::size_t span, double t,
                    int order, std::span<double> out) {
  const auto p = static_cast<std::size_t>(degree);
  const auto rows = static_cast<std::size_t>(order) + 1;
  std::fill_n(out.begin(), rows * (p + 1), 0.0);
  out[0] = 1;
  for (std::size_t q = 1; q <= p; ++q) {
    const std::size_t branching = p - q + 1;
    if (branching < rows) std::copy_n(out.data(), q, &out[branching * (p + 1)]);
    for (std::size_t d = branching; d < rows && d <= p; ++d) {
      double* row = &out[d * (p + 1)];
      double carried = 0;
      for (std::size_t i = 0; i < q; ++i) {
        const double width = knots[span + i + 1] - knots[span + i + 1 - q];
        const double share = static_cast<double>(q) * row[i] / width;
        row[i] = carried - share;
        carried = share;
      }
      row[q] = carried;
    }
    double carried = 0;
    for (std::size_t i = 0; i < q; ++i) {
      const double low = knots[span + i + 1 - q];
      const double high = knots[span + i + 1];
      const double share = out[i] / (high - low);
      out[i] = carried + (high - t) * share;
      carried = (t - low) * share;
    }
    out[q] = carried;
  }
}

}  // namespace defeature::spline
