// Finds the bands of the cracks, their cores, and the normal there. The gradient of the phase field
// flips on the crack, and errs widely there. So the normal is the leading eigenvector of the sum of
//
//   |K| (1 - r^2 / R^2)^2 grad phi grad phi
//
// over the cells within R = 4 l, as the structure tensor of an image gives the normal of a line.
// An error in it acts as roughness, so an initial crack keeps the normal that it was given.
// The core is one cell thick, so that its nodes are held by the flanks.
#pragma once

#include "fissura/material/crack_band.h"
#include "fissura/material/material.h"
#include "fissura/phase_field/initial_cracks.h"

namespace fissura {

/// Collective. `phi` and `degradation` are those of the local cells. The result leaves out those
/// that are hardly damaged or far from any broken one, and a core without a clear direction.
std::vector<BandCell> crack_bands(const Mesh& mesh, const CellMaterials& materials,
                                  const InitialCracks& initial, double extent, const Vector& phi,
                                  const Vector& degradation);

}  // namespace fissura
