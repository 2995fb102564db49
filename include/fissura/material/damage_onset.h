// The state of a uniform bar in which damage is about to localise.
#pragma once

#include <limits>

#include "fissura/material/degradation.h"

namespace fissura {

struct DamageOnset {
  double degradation;
  double driving_energy;
  double elastic_limit;  ///< the driving energy up to which it has no damage at all
};

/// The peak stress of a uniform bar. A law with an elastic limit has it there.
inline double bar_strength(const Material& material, const FractureModel& model) {
  const std::unique_ptr<Degradation> law = model.make_degradation({material});
  const double modulus = material.bar_modulus > 0 ? material.bar_modulus : material.young_modulus;
  constexpr int n_samples = 100;
  double peak = 0;
  for (int k = 0; k < (model.density.xi > 0 ? 1 : n_samples); ++k) {
    const double phi = 0.7 * k / n_samples;
    const DegradationValue g = law->at(phi, 0);
    const double energy = -model.density.resistance(material) * model.density.slope(phi) / g.slope;
    peak = std::max(peak, g.value * std::sqrt(2 * modulus * energy));
  }
  return peak;
}

/// For each kind of material.
inline std::vector<DamageOnset> damage_onsets(const FractureModel& model,
                                              const std::vector<Material>& kinds) {
  const CrackDensity& density = model.density;
  const std::unique_ptr<Degradation> degradation = model.make_degradation(kinds);
  std::vector<DamageOnset> onsets;
  for (int kind = 0; kind < static_cast<int>(kinds.size()); ++kind) {
    const auto at = [&](double phi) { return degradation->at(phi, kind); };
    // AT2 damages everywhere, and localises only past 0.25. The others localise at once, and the
    // cohesive law may have lost most of its stiffness by 0.01, so it gets to lose a tenth.
    const double phi = density.xi == 0 ? 0.2 : std::min(0.01, -0.1 / at(0).slope);
    onsets.push_back({at(phi).value,
                      kinds[kind].is_breakable
                          ? -density.resistance(kinds[kind]) * density.slope(phi) / at(phi).slope
                          : std::numeric_limits<double>::infinity(),
                      -density.resistance(kinds[kind]) * density.slope(0) / at(0).slope});
  }
  return onsets;
}

}  // namespace fissura
