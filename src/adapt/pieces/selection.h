#pragma once

#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "adapt/pieces/catalogue.h"

namespace defeature::adapt::pieces {

/// The error of something that must not be chosen.
constexpr double forbidden = std::numeric_limits<double>::infinity();

/// A catalogue with what each choice from it would cost the quantity.
struct Menu {
  const Catalogue* catalogue = nullptr;
  std::vector<double> errors;     ///< for each piece
  double fill_error = forbidden;  ///< of leaving the loop out
};

/// The pieces of one loop, by ascending first step; none if the loop is a filled hole.
using Cycle = std::vector<Index>;

/// A cycle's control points, with the price of its looks.
double cost_of(const Catalogue& catalogue, const Cycle& cycle);

/// Finds the outline that costs the fewest control points, looks included, for a given error.
///
/// At a fixed price for error the loops are independent, and each is a shortest cycle through its
/// catalogue. The price is then bisected until the errors use up the budget.
class Selector {
 public:
  /// The menus' errors may be raised between calls; their catalogues may not change.
  explicit Selector(std::span<const Menu> menus);

  /// One cycle for each menu, whose errors add up to at most `budget`.
  std::vector<Cycle> within(double budget);
  /// The best cycles at the price that `within` last found, whatever their errors add up to.
  std::vector<Cycle> at_last_price() const { return at_price({price_}); }

 private:
  struct Terms {
    double price = 0;         ///< in control points for each unit of error
    double most = forbidden;  ///< the error at which a piece is left out
  };

  /// A catalogue's nodes in order round the loop, with the pieces that leave each.
  struct Graph {
    std::vector<Index> nodes;
    std::vector<Index> places;         ///< of each node in `nodes`
    std::vector<Index> first_leaving;  ///< for each place, into `leaving`
    std::vector<Index> leaving;
    std::vector<Index> closed;  ///< pieces that are a whole loop
    Index start = 0;            ///< a pinned node if there is one, else a vertex of the original
  };

  std::vector<Cycle> at_price(Terms terms) const;
  Cycle best_cycle(std::size_t loop, Terms terms) const;
  Cycle shortest_path(std::size_t loop, Terms terms, Index start, Index laps) const;
  double error_of(std::span<const Cycle> cycles) const;
  void borrow(std::vector<Cycle>& cycles, std::span<const Cycle> cheaper, double budget) const;

  std::span<const Menu> menus_;
  std::vector<Graph> graphs_;
  double price_ = 0;
};

}  // namespace defeature::adapt::pieces
