#include "fissura/system/load_history.h"

#include <algorithm>
#include <set>

#include "fissura/base/text.h"

namespace fissura {
namespace {

/// A formula need not be finite away from its own boundary.
double finite_value(const Expression& formula, const Point& position, double load) {
  const double value = formula.unchecked(position, load);
  return std::isfinite(value) ? value : 0;
}

/// The last place of the first extreme that the values reach and then leave by `margin`.
std::optional<std::size_t> first_extreme(const Vector& values, double margin, bool peaks_only) {
  double direction = 0;
  std::size_t extreme = 0;
  for (std::size_t i = 1; i < values.size(); ++i) {
    const double change = values[i] - values[extreme];
    if (direction == 0 && std::abs(change) > margin) direction = std::copysign(1.0, change);
    if (direction * change < -margin) {
      if (direction > 0 || !peaks_only) return extreme;
      direction = 1;
    }
    if (direction != 0 && direction * change >= 0) extreme = i;
  }
  return {};
}

}  // namespace

LoadHistory::LoadHistory(std::vector<Formula> formulas, const Mesh& mesh)
    : formulas_(std::move(formulas)), mesh_(mesh) {
  if (std::none_of(formulas_.begin(), formulas_.end(),
                   [](const Formula& formula) { return formula.expression.uses_position(); }))
    return;
  std::vector<char> is_outer(mesh.positions.size());
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
    for (int face = 0; face < mesh.faces_per_cell(); ++face)
      if (mesh.is_boundary({cell, face}))
        for (const int v : traits(mesh.shape).faces[face]) is_outer[mesh.vertex(cell, v)] = 1;
  for (std::size_t node = 0; node < is_outer.size(); ++node)
    if (is_outer[node] != 0) surface_.push_back(mesh.positions[node]);
}

const std::vector<Point>& LoadHistory::sites(const Formula& formula) const {
  return !formula.expression.uses_position() ? origin_
         : formula.boundary.empty()          ? mesh_.positions
                                             : surface_;
}

double LoadHistory::magnitude(const Formula& formula, double load) const {
  double largest = 0;
  for (const Point& site : sites(formula))
    largest = std::max(largest, std::abs(finite_value(formula.expression, site, load)));
  return formula.expression.uses_position() ? mpi::max(largest) : largest;
}

Vector LoadHistory::outline(const Formula& formula, double from, double to, double share) const {
  // The corners of the body's box are the same on any ranks.
  std::array<double, 6> box;
  box.fill(HUGE_VAL);
  for (const Point& site : sites(formula))
    for (int k = 0; k < 6; ++k) box[k] = std::min(box[k], k < 3 ? site[k] : -site[k - 3]);
  if (formula.expression.uses_position()) mpi::min_in_place(box.data(), box.size());
  const Point low(box[0], box[1], box[2]);
  const Point high(-box[3], -box[4], -box[5]);
  std::set<double> loads;
  for (const Point& site : std::set{low, 0.63 * low + 0.37 * high, high})
    for (const double load : formula.expression.outline(site, from, to, share)) loads.insert(load);
  return from < to ? Vector(loads.begin(), loads.end()) : Vector(loads.rbegin(), loads.rend());
}

std::optional<double> LoadHistory::first_turn(double from, double to, double share) const {
  std::optional<double> first;
  for (const Formula& formula : formulas_) {
    if (!formula.expression.uses("t")) continue;
    const Vector loads = outline(formula, from, to, share / 4);
    if (loads.size() <= 2) continue;
    const bool is_field = formula.expression.uses_position();
    const auto value_at = [&](double load) {
      return is_field ? magnitude(formula, load) : finite_value(formula.expression, {}, load);
    };
    Vector values(loads.size());
    std::transform(loads.begin(), loads.end(), values.begin(), value_at);
    const auto [low, high] = std::minmax_element(values.begin(), values.end());
    const double size = std::max(-*low, *high);
    // A load that travels has no size while it is between two nodes.
    const std::optional<std::size_t> extreme = first_extreme(values, share * size, is_field);
    if (!extreme) continue;
    double turn = loads[*extreme];
    if (const double round = *to_number(format_number(turn, 7));
        (round - from) * (to - round) > 0 &&
        std::abs(value_at(round) - values[*extreme]) <= 1e-6 * size)
      turn = round;
    if (!first || std::abs(turn - from) < std::abs(*first - from)) first = turn;
  }
  return first;
}

bool LoadHistory::has_fallen(const Vector& loads, const std::string& boundary) const {
  const auto is_own = [&](const Formula& formula) {
    return formula.boundary == boundary && formula.expression.uses("t");
  };
  const bool has_own = std::any_of(formulas_.begin(), formulas_.end(), is_own);
  return std::any_of(formulas_.begin(), formulas_.end(), [&](const Formula& formula) {
    if (has_own ? !is_own(formula) : !formula.expression.uses("t")) return false;
    const double present = (1 + 1e-9) * magnitude(formula, loads.back());
    return std::any_of(loads.rbegin(), loads.rend(),
                       [&](double load) { return magnitude(formula, load) > present; });
  });
}

Vector LoadHistory::strengths(const Vector& loads) const {
  Vector sums(loads.size());
  Vector sizes(loads.size());
  for (const Formula& formula : formulas_) {
    std::transform(loads.begin(), loads.end(), sizes.begin(),
                   [&](double load) { return magnitude(formula, load); });
    if (const double largest = *std::max_element(sizes.begin(), sizes.end()); largest > 0)
      add(sums, 1 / largest, sizes, static_cast<int>(sums.size()));
  }
  return sums;
}

std::optional<double> LoadHistory::multiple(double load, double reference) const {
  // Each formula's factor by least squares, which leaves no rest if it has one.
  std::optional<double> factor;
  for (const Formula& formula : formulas_) {
    std::array<double, 3> sums{};
    for (const Point& site : sites(formula)) {
      const double a = finite_value(formula.expression, site, load);
      const double b = finite_value(formula.expression, site, reference);
      sums = {sums[0] + a * a, sums[1] + a * b, sums[2] + b * b};
    }
    mpi::sum_in_place(sums.data(), sums.size());
    if (!factor && sums[2] > 0) factor = sums[1] / sums[2];
    const double s = factor.value_or(0);
    if (sums[0] - 2 * s * sums[1] + s * s * sums[2] > 1e-12 * (sums[0] + sums[2])) return {};
  }
  return factor;
}

}  // namespace fissura
