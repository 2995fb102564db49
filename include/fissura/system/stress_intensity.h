// The stress intensity factors at a crack's tip. The energy release rate is the domain integral
// (Li, Shih and Needleman, 1985)
//
//   G = integral of (sigma : grad u grad q - psi div q) / the area that the tip sweeps under q,
//
// for a field q that moves the tip ahead, with terms for body forces, loaded lips and free strains.
// It does not depend on where exactly the tip is. The ratios of the three factors come from the
// same integral between the solution and Williams's field of each mode (Yau, Wang and Corten,
// 1980).
#pragma once

#include "fissura/system/crack_survey.h"

namespace fissura {

/// What cannot be found is not a number.
struct StressIntensity {
  double energy_release_rate = NAN;
  Point factors{NAN, NAN, NAN};  ///< of the modes I, II and III
};

/// Collective. For the tips of all cracks, in their order. The body has to be elastic, and at rest.
std::vector<StressIntensity> stress_intensities(const System& system, const CrackSurvey& survey);

}  // namespace fissura
