#include "cycle_path.h"

#include <algorithm>

namespace fissura {
namespace {

/// Of loads that do not scale as a whole, the parts into which the range is cut, besides the turns.
constexpr int n_parts = 4;
/// Of the load: a smaller wiggle is no turn.
constexpr double least_turn = 1e-3;

Vector loads_on_the_way(const LoadHistory& history, double lowest, double highest) {
  Vector loads;
  for (int part = 0; part < n_parts; ++part)
    loads.push_back(lowest + (highest - lowest) * part / n_parts);
  loads.push_back(highest);
  for (std::optional<double> turn = lowest;
       (turn = history.first_turn(*turn, highest, least_turn));)
    loads.push_back(*turn);
  std::sort(loads.begin(), loads.end());
  loads.erase(std::unique(loads.begin(), loads.end()), loads.end());
  return loads;
}

}  // namespace

CyclePath::CyclePath(const System& system, double lowest, double highest) {
  const LoadHistory history(system.problem.load_formulas, system.mesh);
  const Vector loads = loads_on_the_way(history, lowest, highest);
  const Vector strengths = history.strengths(loads);
  const auto weakest = std::min_element(strengths.begin(), strengths.end());
  const auto strongest = std::max_element(strengths.rbegin(), strengths.rend());
  const double peak = loads[strengths.rend() - strongest - 1];

  // If all loads are multiples of those at the peak, g psi+ goes with the square on either side of
  // zero, and two solves tell all.
  const auto& boundaries = system.problem.loading.boundaries;
  bool scales = std::none_of(boundaries.begin(), boundaries.end(),
                             [](const auto& boundary) { return boundary.tool.has_value(); });
  Vector factors;
  double travel = 0;
  for (const double load : loads) {
    const std::optional<double> factor = history.multiple(load, peak);
    scales &= factor.has_value();
    factors.push_back(factor.value_or(0));
    travel += std::abs(factors.back() - factors[std::max<std::size_t>(factors.size(), 2) - 2]);
  }
  const bool is_closed = scales
                             ? std::abs(factors.front() - factors.back()) < 1e-6
                             : std::abs(history.multiple(highest, lowest).value_or(0) - 1) < 1e-6 ||
                                   strengths.front() + strengths.back() < 1e-6;
  // A load that rises with t from below zero is a pull at its highest, whichever end is stronger.
  if (scales && !is_closed && peak == lowest && lowest < 0)
    for (double& factor : factors) factor = -factor;
  const auto [low, high] = std::minmax_element(factors.begin(), factors.end());
  if (scales && travel < (is_closed ? 2 : 1) * (*high - *low) + 1e-6) {
    add_extremes(loads[low - factors.begin()], *low, loads[high - factors.begin()], *high);
    return;
  }

  // A rises by half of the variation of g psi+ around the whole loop.
  for (const double load : loads)
    stops.push_back({load, stops.empty() ? 0 : is_closed ? 0.5 : 1, 1, stops.empty(), false});
  if (peak != highest) stops.push_back({peak, 0, 1, false, false});
  stops.back().is_last = true;
  range_share = 1 - (scales ? std::max(0.0, *low) : *weakest / *strongest);
}

void CyclePath::add_extremes(double low_load, double low_factor, double high_load,
                             double high_factor) {
  if (low_factor > -1e-9)
    stops = {{high_load, 1 - std::pow(low_factor / high_factor, 2), 0, true, true}};
  else
    stops = {{low_load, 0, 0, true, false},
             {high_load, 1, high_factor > 0 ? -1.0 : 1.0, false, true}};
  ends_at_strongest = high_factor >= -(1 - 1e-9) * low_factor;
  range_share = high_factor > 0 ? 1 - std::max(0.0, low_factor) / high_factor : std::nan("");
}

}  // namespace fissura
