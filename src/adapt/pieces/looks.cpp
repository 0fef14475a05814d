#include "adapt/pieces/looks.h"

namespace defeature::adapt::pieces {
namespace {

/// An edge longer than this share of the face's size is part of what the face is.
constexpr double long_share = 0.11;
constexpr double short_share = 0.03;

constexpr double any_change = 0.02;
constexpr double oblique_line = 0.3;
constexpr double tilted_line = 0.7;
constexpr double askew_line = 2.3;
constexpr double flattened_arc = 0.3;
constexpr double flattened_long_arc = 0.9;
constexpr double new_arc = 0.3;
constexpr double balloon = 2;  ///< a new arc of more than half a circle
constexpr double stray_per_size = 40;  ///< for leaving lines and arcs in no drawn direction
constexpr double tight_arc = 0.25;
constexpr double new_kink = 1.3;
constexpr double acute_corner = 1.4;


constexpr double nearly_square = 1.3;
/// A line this close to the face's grain, but not along it, reads as a mistake.
constexpr double nearly_aligned = 0.2;

/// The parts that a piece replaces, summed up.
struct Replaced {
  bool on_carrier = false;  ///< the piece continues the line or circle of one of them
  bool parallel = false;    ///< it is parallel or square to one of their lines
  bool has_line = false;
  double line_length = 0;
  double drawn_length = 0;  ///< of lines and arcs
  double length = 0;
  double line_share = 0;  ///< the greatest share of the piece that one other line lay along
  double arc_share = 0;   ///< likewise for an arc
  bool long_line = false;
  bool long_arc = false;
  bool tilts_long_line = false;  ///< a long line would still be there, at another angle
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
    double along = part.length * covered / part.steps;
    result.length += along;
    if (carrier.kind == Carrier::Kind::free_form) continue;
    const bool is_line = carrier.kind == Carrier::Kind::line;
    result.drawn_length += along;
    if (is_line) result.line_length += along;
    const double within = 3 * boundary.resolution;
    const bool same_kind = is_line ? straight
                                   : piece.shape == Piece::Shape::arc &&
                                         distance(piece.centre, carrier.origin) < 30 * within;
    if (same_kind && carrier.distance_to(piece.start) < within &&
        carrier.distance_to(piece.end) < within) {
      result.on_carrier = true;
      continue;
    }
    if (is_line && straight) {
      const double cosine = dot(carrier.direction, direction);
      result.has_line = true;
      if (skew(carrier.direction, direction) < 1e-4) {
        result.parallel = true;
        continue;
      }
      along *= std::max(cosine, 0.0);
      if (cosine > 0.95 && along > long_share * boundary.size) result.tilts_long_line = true;
    }
    double& share = is_line ? result.line_share : result.arc_share;
    share = std::max(share, along / length);
    if (along > long_share * boundary.size) (is_line ? result.long_line : result.long_arc) = true;
  }
  return result;
}

double chord_deviation(const Contour& contour, const Piece& piece) {
  const outline::Segment chord{piece.start, piece.end};
  double most = 0;
  for (Index i = 0; i <= piece.steps; ++i) most = std::max(most, chord.distance_to(contour.station(piece.first_step + i)));
  return most;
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

  const bool was_straight = replaced.line_length > 0.6 * replaced.length;
  const double stray = replaced.drawn_length / replaced.length * stray_per_size * piece.deviation() / boundary.size;
  if (piece.shape == Piece::Shape::line) {
    double off_grain = 1;
    for (const Vec2 way : boundary.grain) off_grain = std::min(off_grain, skew(way, piece.start_tangent));
    const bool aligned = replaced.parallel || off_grain < 1e-4;
    const bool visible = piece.deviation() > 50 * boundary.resolution;
    const bool askew = was_straight && !aligned && off_grain < nearly_aligned;
    if (visible && (replaced.long_line || askew)) {
      if (replaced.tilts_long_line || (askew && piece.length() > short_share * boundary.size)) return std::nullopt;
      cost += askew_line;
    } else if (replaced.line_share > 0.41) {
      cost += tilted_line;
    } else if (replaced.has_line && !aligned) {
      cost += oblique_line;
    }
    if (!aligned) cost += stray;
  } else {
    if (replaced.long_line || replaced.line_share > (was_straight ? 0.11 : 0.19)) return std::nullopt;
    // A curve must follow a curve, not lean on a row of teeth.
    if (was_straight && piece.deviation() > 0.4 * chord_deviation(contour, piece)) return std::nullopt;
    if (piece.shape == Piece::Shape::arc && piece.from != piece.to) {
 if (piece.deviation() > 0.07 * piece.length()) return std::nullopt;
      cost += new_arc + stray + (std::abs(piece.sweep) > 3.2 && piece.deviation() > 0.03 * distance(piece.start, piece.centre) ? balloon : 0);
    }
  }
  if (replaced.arc_share > 0.47) cost += replaced.long_arc ? flattened_long_arc : flattened_arc;
  return cost;
}

double corner_blemish(const Node& node, Vec2 arriving, Vec2 leaving) {
  const double cosine = dot(arriving, leaving);
  const double kink =
      node.inside_edge ? new_kink * std::min(1.0, 4 * std::sqrt(std::max(0.0, 1 - cosine))) : 0;
  if (cosine > -std::cos(nearly_square)) return kink;
  const double turn = angle(arriving, leaving);
  const double opening = std::numbers::pi - std::abs(turn);
  const double before = std::numbers::pi - std::abs(node.turn);
  // A sharp tip that turns the other way has its two sides crossed.
  if (turn * node.turn > 0 && opening > before - std::min(0.1, 0.3 * before) - 1e-9) return kink;
  return opening < sharpest_corner ? std::numeric_limits<double>::infinity() : kink + acute_corner;
}

}  // namespace defeature::adapt::pieces
