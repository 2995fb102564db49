#include "fissura/solver/load_curve.h"

#include <algorithm>

namespace fissura {
namespace {

auto highest(const std::vector<LoadCurve::Row>& rows) {
  return std::max_element(rows.begin(), rows.end(),
                          [](const auto& a, const auto& b) { return a.force < b.force; });
}

}  // namespace

std::optional<double> driven_reaction(const System& system) {
  const Mechanics& mechanics = system.mechanics;
  for (const auto& load : mechanics.cell_loads())
    if (const HeldVolume* const volume = load->held_volume()) return std::abs(volume->pressure);
  const Vector reactions = mechanics.reactions();
  for (const bool of_moments : {false, true}) {
    std::optional<double> largest;
    for (std::size_t i = 0; i < reactions.size(); ++i)
      if (const Reactions::Entry& entry = mechanics.supports()[i];
          entry.is_driven && entry.is_moment() == of_moments)
        largest = std::max(largest.value_or(0), std::abs(reactions[i]));
    if (largest) return largest;
  }
  return {};
}

LoadCurve::Row LoadCurve::peak() const { return rows.empty() ? Row{} : *highest(rows); }

double LoadCurve::largest_load() const {
  double largest = 0;
  for (const Row& row : rows) largest = std::max(largest, std::abs(row.load));
  return largest;
}

bool LoadCurve::has_given_way() const {
  if (rows.empty()) return false;
  const auto top = highest(rows);
  // An unloading keeps the compliance 2U / P^2, and the cracks.
  return std::any_of(top, rows.end(), [&](const Row& row) {
    const double share = row.force / top->force;
    return share < 0.98 && row.crack_size > 1.001 * top->crack_size &&
           (row.elastic_energy > 1.01 * share * share * top->elastic_energy || share < 0.01);
  });
}

}  // namespace fissura
