// By what share finite strains would change the load of a solution at small strain. Hencky's strain
// adds n = H'H / 2 - e e to the small one e, for the gradient H of the displacement. The energy E2
// then gains
//
//   E3 = integral of stress : n,     E4 = the least energy of n + e(v) over all motions v.
//
// E3 has the change of the sections and the lever of an axial force, and E4 the stretching of a
// plate that is held at its rim. The load changes by (3 E3 + 4 E4) / 2 E2. A part that turns freely
// has neither, but its levers shorten with the square of the rotation.
#pragma once

#include "fissura/mechanics/mechanics.h"

namespace fissura {

/// Collective. Below `telling` it is only an upper bound. E4 needs the matrix of an elastic body,
/// and is left out unless that `is_elastic`.
double second_order_change(Mechanics& mechanics, const Mesh& mesh, const ElasticModel& model,
                           const CellMaterials& materials, const Vector& degradation,
                           bool is_elastic, double telling);

}  // namespace fissura
