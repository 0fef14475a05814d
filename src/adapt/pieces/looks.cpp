#include "adapt/pieces/looks.h"

namespace defeature::adapt::pieces {
namespace {

/// An edge longer than this share of the face's size is part of what the face is.
constexpr double long_share = 0.11;

constexpr double any_change = 0.02;
constexpr double oblique_line = 0.3;
constexpr double tilted_line = 0.7;
constexpr double tilted_long_line = 1.6;
constexpr double flattened_arc = 0.3;
constexpr double flattened_long_arc = 0.9;
constexpr double new_arc = 0.3;
constexpr double tight_arc = 0.25;
constexpr double new_kink = 0.6;
constexpr double acute_corner = 0.6;

constexpr double sharpest_corner = 0.82;  // radians: 47 degrees
constexpr double nearly_square = 1.3;

/// The parts that a piece replaces, summed up.
struct Replaced {
  bool on_carrier = false;  ///< the piece continues the line or circle of one of them
  bool parallel = false;    ///< it is parallel or square to one of their lines
  bool has_line = false;
  double line_share = 0;  ///< the greatest share of the piece that one other line lay along
  double arc_share = 0;   ///< likewise for an arc
  bool long_line = false;
  bool long_arc = false;
};

Replaced survey(const ExactBoundary& boundary, const Contour& contour, const Piece& piece) {
  const double length = piece.length();
  const bool straight = piece.shape == Piece::Shape::line;
  const Vec2 direction = normalized(piece.end - piece.start);
  Replaced result;
  const Index last = piece.first_step + piece.steps;
  for (Index step = piece.first_step, covered = 0; step < last; step += covered) {
    const Part& part = contour.part_at(step);
    covered = std::min(part.first_step + part.steps - contour.wrap(step), last - step);
    const Carrier& carrier = part.carrier;
    if (carrier.kind == Carrier::Kind::free_form) continue;
    const bool is_line = carrier.kind == Carrier::Kind::line;
    const double within = 3 * boundary.resolution;
    const bool same_kind = is_line ? straight
                                   : piece.shape == Piece::Shape::arc &&
                                         distance(piece.centre, carrier.origin) < 30 * within;
    if (same_kind && carrier.distance_to(piece.start) < within &&
        carrier.distance_to(piece.end) < within) {
      result.on_carrier = true;
      continue;
    }
    double along = part.length * covered / part.steps;
    if (is_line && straight) {
      const double cosine = dot(carrier.direction, direction);
      result.has_line = true;
      if (std::abs(cross(carrier.direction, direction)) < 1e-4 || std::abs(cosine) < 1e-4) {
        result.parallel = true;
        continue;
      }
      along *= std::max(cosine, 0.0);
    }
    double& share = is_line ? result.line_share : result.arc_share;
    share = std::max(share, along / length);
    if (along > long_share * boundary.size) (is_line ? result.long_line : result.long_arc) = true;
  }
  return result;
}

/// A mesher spends elements on every small radius.
double curvature_blemish(const ExactBoundary& boundary, double radius) {
  return std::abs(radius) < 0.04 * boundary.size ? tight_arc : 0;
}

}  // namespace

std::optional<double> blemish(const ExactBoundary& boundary, const Contour& contour,
                              const Piece& piece) {
  if (piece.shape == Piece::Shape::exact) {
    const Carrier& carrier = contour.part_at(piece.first_step).carrier;
    return carrier.kind == Carrier::Kind::circle ? curvature_blemish(boundary, carrier.radius) : 0;
  }
  const Replaced replaced = survey(boundary, contour, piece);
  double cost = any_change;
  if (piece.shape == Piece::Shape::arc) {
    cost += curvature_blemish(boundary, distance(piece.start, piece.centre));
  }
  if (replaced.on_carrier) return cost;

  if (piece.shape == Piece::Shape::line) {
    if (replaced.long_line) {
      cost += tilted_long_line;
    } else if (replaced.line_share > 0.41) {
      cost += tilted_line;
    } else if (replaced.has_line && !replaced.parallel) {
      cost += oblique_line;
    }
  } else {
    if (replaced.long_line || replaced.line_share > 0.19) return std::nullopt;
    if (piece.shape == Piece::Shape::arc) cost += new_arc;
  }
  if (replaced.arc_share > 0.47) cost += replaced.long_arc ? flattened_long_arc : flattened_arc;
  return cost;
}

double corner_blemish(const Node& node, Vec2 arriving, Vec2 leaving) {
  const double cosine = dot(arriving, leaving);
  const double kink =
      node.inside_edge ? new_kink * std::min(1.0, 4 * std::sqrt(std::max(0.0, 1 - cosine))) : 0;
  if (cosine > -std::cos(nearly_square)) return kink;
  const double opening = std::numbers::pi - std::abs(angle(arriving, leaving));
  if (opening > node.opening - std::min(0.1, 0.3 * node.opening) - 1e-9) return kink;
  return opening < sharpest_corner ? std::numeric_limits<double>::infinity() : kink + acute_corner;
}

}  // namespace defeature::adapt::pieces
