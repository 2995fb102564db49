#pragma once

#include "fissura/mechanics/mechanics.h"

namespace fissura {

/// The mean stress of each owned cell as xx, yy, zz, xy, yz, xz.
Vector cell_stresses(const Mechanics& mechanics, const Mesh& mesh, const Vector& degradation);

/// Collective. Rice's integral of (psi I - grad u' sigma) n along the contour boundaries, in its
/// domain form over the cells that touch them.
Point j_integral(const Mechanics& mechanics, const Mesh& mesh, const Vector& degradation);

}  // namespace fissura
