#include "solve/thb/space.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "defeature/error.h"
#include "linalg/dissection.h"
#include "linalg/memory.h"
#include "linalg/share_out.h"
#include "solve/thb/clipping.h"
#include "solve/thb/kernel.h"

namespace defeature::solve::thb {
namespace {

using spline::Cell;

/// A condition that reaches into a cell by less than this, in the side's parameter, ends at a knot.
constexpr double knot_rounding = 1e-14;

Shapes bernstein_shapes(Vec2 local, double weight) {
  const auto in_u = spline::bernstein(local.x);
  const auto in_v = spline::bernstein(local.y);
  Shapes shapes{local, weight};
  for (std::size_t k = 0; k < most_shapes; ++k) {
    shapes.rows[0][k] = in_u[0][k % 4] * in_v[0][k / 4];
    shapes.rows[1][k] = in_u[1][k % 4] * in_v[0][k / 4];
    shapes.rows[2][k] = in_u[0][k % 4] * in_v[1][k / 4];
  }
  return shapes;
}

std::vector<Shapes> tensor_rule(std::span<const spline::QuadraturePoint> points) {
  std::vector<Shapes> rule;
  for (const auto& v : points) {
    for (const auto& u : points)
      rule.push_back(bernstein_shapes({u.at, v.at}, u.weight * v.weight));
  }
  return rule;
}

}  // namespace

Space::Space(const mapping::MultiPatch& geometry, const Meshes& meshes, std::launch side_work) {
  std::vector<std::optional<spline::ThbBasis>> bases(meshes.size());
  linalg::share_out(meshes.size(), side_work, [&](std::size_t p) { bases[p].emplace(meshes[p]); });
  std::size_t cells = 0;
  patches_.reserve(meshes.size());
  for (std::optional<spline::ThbBasis>& basis : bases) {
    patches_.push_back({std::move(basis.value()), cells, numbers_.size()});
    cells += patches_.back().basis.cells().size();
    numbers_.resize(numbers_.size() + patches_.back().basis.size());
  }
  elements_ = linalg::large_vector<Element>(cells);
  linalg::share_out(meshes.size(), side_work,
                    [&](std::size_t p) { place_elements(p, geometry.patches[p]); });
  glue(geometry.interfaces);
  std::vector<Side> stretches;
  for (const mapping::BoundarySide& boundary : geometry.boundaries) add_sides(boundary, stretches);
  std::ranges::stable_sort(stretches, {}, &Side::element);
  std::vector<Vec2> anchors;
  anchors.reserve(cells);
  for (const Element& element : elements_) anchors.push_back(element.map(Space::centre()).point);
  set_elements(std::move(anchors), std::move(stretches));
}

void Space::place_elements(std::size_t patch, const spline::ThbPatch& geometry) {
  std::size_t index = 0;
  CellMap map(geometry.net(index));
  const std::vector<Cell>& cells = patches_[patch].basis.cells();
  for (std::size_t c = 0; c < cells.size(); ++c) {
    const Cell source = geometry.basis.mesh().covering(cells[c]);
    const int steps = cells[c].level - source.level;
    const double size = 1 / static_cast<double>(std::int64_t{1} << steps);
    const Vec2 offset{static_cast<double>(cells[c].i - (source.i << steps)),
                      static_cast<double>(cells[c].j - (source.j << steps))};
    if (source != geometry.basis.cells()[index]) {
      index = geometry.basis.index_of(source);
      map = CellMap(geometry.net(index));
    }
    elements_[patches_[patch].first_element + c] = {
        patch, c, steps == 0 ? map : map.part(size * offset, {size, size})};
  }
}

// A union-find forest in which each function points to an earlier one, or to itself.
void Space::glue(std::span<const mapping::Interface> interfaces) {
  std::iota(numbers_.begin(), numbers_.end(), 0);
  const auto root = [&](std::size_t f) {
    while (numbers_[f] != f) f = numbers_[f];
    return static_cast<std::uint32_t>(f);
  };
  for (const mapping::Interface& interface : interfaces) {
    const Patch& first = patches_[interface.first.patch];
    const Patch& second = patches_[interface.second.patch];
    for (const auto& [f, g] : shared_functions(interface, first.basis, second.basis)) {
      const std::uint32_t a = root(first.first_function + f);
      const std::uint32_t b = root(second.first_function + g);
      numbers_[std::max(a, b)] = std::min(a, b);
    }
  }
  for (std::size_t f = 0; f < numbers_.size(); ++f) {
    numbers_[f] = numbers_[f] == f ? static_cast<std::uint32_t>(size_++) : numbers_[numbers_[f]];
  }
}

void Space::add_sides(const mapping::BoundarySide& boundary, std::vector<Side>& sides) const {
  const spline::Side side = boundary.where.side;
  const spline::HierarchicalMesh& mesh = patches_[boundary.where.patch].basis.mesh();
  for (const Cell& cell : mesh.side_cells(side)) {
    const double start = mesh.along(side).position(cell.level, cell.along(side));
    const double end = mesh.along(side).position(cell.level, cell.along(side) + 1);
    if (boundary.to < start + knot_rounding || boundary.from > end - knot_rounding) continue;
    Vec2 from = point_on(side, std::max(0.0, (boundary.from - start) / (end - start)));
    Vec2 to = point_on(side, std::min(1.0, (boundary.to - start) / (end - start)));
    if (side == spline::Side::north || side == spline::Side::west) std::swap(from, to);
    sides.push_back({element_of(boundary.where.patch, cell), boundary.condition, from, to});
  }
}

const Cell& Space::cell(std::size_t element) const {
  return patches_[elements_[element].patch].basis.cells()[elements_[element].cell];
}

std::vector<int> Space::elimination_order() const {
  if (patches_.size() > 1) return {};
  linalg::Blocks blocks;
  blocks.rows.reserve(most_shapes * elements_.size());
  std::vector<Vec2> places;
  for (const Cell& cell : patches_.front().basis.cells()) {
    append_functions(places.size(), blocks.rows);
    blocks.close();
    const Vec2 corner{static_cast<double>(cell.i), static_cast<double>(cell.j)};
    places.push_back(std::ldexp(1.0, -cell.level) * (corner + centre()));
  }
  return linalg::dissection_order(size(), blocks, places);
}

bool Space::spans_patch(std::size_t element) const {
  const spline::HierarchicalMesh& mesh = patches_[elements_[element].patch].basis.mesh();
  const int level = cell(element).level;
  return mesh.u().span_count(level) == 1 || mesh.v().span_count(level) == 1;
}

std::size_t Space::element_of(std::size_t patch, const Cell& cell) const {
  return patches_[patch].first_element + patches_[patch].basis.index_of(cell);
}

spline::CellBasis Space::local(std::size_t element) const {
  return patches_[elements_[element].patch].basis.on_cell(elements_[element].cell);
}

std::span<const std::uint32_t> Space::numbers(std::size_t element) const {
  const Patch& patch = patches_[elements_[element].patch];
  return std::span(numbers_).subspan(patch.first_function, patch.basis.size());
}

std::array<spline::Matrix4, 2> Space::extraction(std::size_t element) const {
  const spline::HierarchicalMesh& mesh = patches_[elements_[element].patch].basis.mesh();
  const Cell& c = cell(element);
  return {mesh.u().extraction(c.level, c.i), mesh.v().extraction(c.level, c.j)};
}

std::vector<Bicubic<double>> Space::functions(std::size_t element) const {
  return patches_[elements_[element].patch].basis.extraction(elements_[element].cell);
}

Shapes Space::shapes(Vec2 local, double weight) const { return bernstein_shapes(local, weight); }

std::span<const Shapes> Space::gauss_points() const {
  static const std::vector<Shapes> rule = tensor_rule(spline::gauss_legendre(4));
  return rule;
}

std::span<const Shapes> Space::lattice() const {
  static const std::vector<Shapes> points =
      tensor_rule(std::array<spline::QuadraturePoint, 4>{{{0}, {1.0 / 3}, {2.0 / 3}, {1}}});
  return points;
}

Rule Space::place(std::size_t element, std::span<const Shapes> points) const {
  Rule rule;
  rule.samples.reserve(points.size());
  for (const Shapes& q : points) {
    const CellMap::Jet jet = elements_[element].map(q.at);
    rule.samples.emplace_back(q, jet.point, jet.du, jet.dv);
  }
  return rule;
}

Rule Space::zone_rule(std::size_t element, const outline::Zone& zone) const {
  const auto clipped = clipped_rule(elements_[element].map, zone.polygon);
  if (!clipped) return Basis::zone_rule(element, zone);
  std::vector<Shapes> points;
  for (const WeightedPoint& q : *clipped) points.push_back(shapes(q.local, q.weight));
  return place_own(element, std::move(points));
}

void Space::append_functions(std::size_t element, std::vector<int>& list) const {
  const auto number = numbers(element);
  for (const std::uint32_t f : local(element).functions)
    list.push_back(static_cast<int>(number[f]));
}

void Space::matrix(std::size_t element, const Bilinear& bilinear, const Form* extra,
                   std::vector<double>& out) const {
  const std::size_t n = bilinear.components;
  std::array<CellForm, physics::most_components * physics::most_components> forms;
  physics::Terms terms = bilinear.at(anchor(element));
  const Rule rule = area_rule(element);
  for (std::size_t q = 0; q < rule.samples.size(); ++q) {
    const Sample& sample = rule.samples[q];
    if (!(sample.determinant > 0)) throw NumericalError("a patch of the THB geometry is folded");
    if (!bilinear.medium.uniform_matrix()) terms = bilinear.at(sample.point);
    for (std::size_t block = 0; block < n * n; ++block) {
      const auto factors = sample.pull_back(terms, block / n, block % n);
      for (std::size_t i = 0; i < physics::slots; ++i) {
        for (std::size_t j = 0; j < physics::slots; ++j) forms[block][i][j][q] = factors[i][j];
      }
    }
  }
  const spline::CellBasis basis = local(element);
  const auto to_bezier = extraction(element);
  const std::size_t size = n * basis.functions.size();
  out.resize(size * size);
  for (std::size_t a = 0; a < n; ++a) {
    for (std::size_t b = 0; b < n; ++b)
      cell_matrix(forms[n * a + b], extra != nullptr ? &extra->block(a, b) : nullptr, to_bezier,
                  basis, {&out[a * size + b], n * size, n});
  }
}

Local Space::gather(std::size_t element, const Vector& field, std::size_t components) const {
  Local result{};
  if (components == 0) return result;
  const auto [in_u, in_v] = extraction(element);
  const spline::CellBasis basis = local(element);
  const auto number = numbers(element);
  for (std::size_t c = 0; c < components; ++c) {
    Bicubic<double> on_splines{};
    auto function = basis.functions.begin();
    for (const Bicubic<double>& part : basis.truncated) {
      const double coefficient = field[components * number[*function++] + c];
      for (std::size_t k = 0; k < most_shapes; ++k) on_splines[k] += coefficient * part[k];
    }
    for (unsigned own = basis.own; own != 0; own &= own - 1)
      on_splines[static_cast<std::size_t>(std::countr_zero(own))] +=
          field[components * number[*function++] + c];
    result[c] = spline::transform(in_u, in_v, on_splines);
  }
  return result;
}

void Space::scatter(std::size_t element, const Local& moments, std::size_t components,
                    Vector& sums) const {
  if (moments == Local{}) return;
  const auto [in_u, in_v] = extraction(element);
  const spline::CellBasis basis = local(element);
  const auto number = numbers(element);
  for (std::size_t c = 0; c < components; ++c) {
    const Bicubic<double> on_splines =
        spline::transform(spline::transposed(in_u), spline::transposed(in_v), moments[c]);
    auto function = basis.functions.begin();
    for (const Bicubic<double>& part : basis.truncated)
      sums[components * number[*function++] + c] +=
          std::inner_product(part.begin(), part.end(), on_splines.begin(), 0.0);
    for (unsigned own = basis.own; own != 0; own &= own - 1)
      sums[components * number[*function++] + c] +=
          on_splines[static_cast<std::size_t>(std::countr_zero(own))];
  }
}

}  // namespace defeature::solve::thb
