// Strains and stresses for the results. The iteration itself works with nodal forces only.
#pragma once

#include "fissura/mechanics/mechanics.h"

namespace fissura {

/// The gradient of the displacement at a quadrature point, as the material law gets it.
Tensor strained_gradient(const Mechanics& mechanics, const Mesh& mesh, int cell, int q);

/// For that gradient. The mixed kernels give the cell's mean.
Tensor stress_at(const Mechanics& mechanics, int cell, int q, const Tensor& gradient,
                 double degradation);

/// By how much the intact cell's energy exceeds that of its mean strain.
double energy_of_variation(const Mechanics& mechanics, const Mesh& mesh, int cell);

/// The mean stress of each owned cell as xx, yy, zz, xy, yz, xz.
Vector cell_stresses(const Mechanics& mechanics, const Mesh& mesh, const Vector& degradation);

}  // namespace fissura
