// A phase field that the case prescribes on a boundary or a region, and the crack that this makes
// where it is close to 1.
#pragma once

#include "fissura/mesh/selection.h"

// A phase field that is prescribed near 1 is a crack, and has to part the body like one.

namespace fissura {

struct PhaseFieldBoundary {
  Location location;
  Expression value;
};

/// From this value up, a prescribed phase field is a crack.
inline constexpr double broken_phase_field = 0.9;

/// Collective. Where a phase field is prescribed: as select() has it, and for a crack that is given
/// by position also the cells and the faces inside the body that it covers. `last_load` is a load
/// at which to try the value, besides 0.
Selection select_prescribed(const PhaseFieldBoundary& boundary, double last_load,
                            const CoarseMesh& coarse, const Mesh& mesh);

/// A cell that has to lose its stiffness, and the phase field that says how much.
struct OpenedCell {
  int cell;
  double phase_field;
};

/// Collective. A crack on faces leaves the cells beside it short of broken, and the displacement is
/// continuous at its nodes. These are the local cells, all on one side, that open it. On the outer
/// boundary they part the body from whatever holds it there.
std::vector<OpenedCell> cells_that_open(const std::vector<CellFace>& faces, const Expression& value,
                                        double load, const Mesh& mesh);

}  // namespace fissura
