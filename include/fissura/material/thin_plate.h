// A SolidLaw in plane stress, where each point takes the thickness that leaves no stress across it.
#pragma once

#include "fissura/material/solid_law.h"

namespace fissura {

/// Sets the entry zz of the gradient.
void find_thickness(const SolidLaw& law, const PlasticState& before, bool is_finite,
                    Tensor& gradient);

/// Condenses that entry out of the whole tangent.
void release_thickness(GradientModulus& modulus);

}  // namespace fissura
