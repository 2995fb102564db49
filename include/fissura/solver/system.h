#pragma once

#include "fissura/mechanics/mechanics.h"
#include "fissura/mesh/forest.h"
#include "fissura/solver/problem.h"

namespace fissura {

/// A solution at one load, with its ghosts.
struct State {
  double load = 0;
  Vector displacement;
  Vector phase_field;
};

/// The two sub-problems on one mesh, and the last two solutions. It is built anew at the start,
/// after refinement and on resume.
struct System {
  /// Collective. Keeps the references.
  System(const Problem& problem, const CoarseMesh& coarse, Mesh new_mesh,
         CellMaterials new_materials);

  /// Moves both sub-problems to a guess.
  void set_state(const State& guess);
  State state(double load) const { return {load, mechanics.displacement(), phase_field.values()}; }

  /// The history and the given states, as rows for the owned cells.
  CellRows pack(const std::vector<const State*>& states) const;
  /// The reverse, on this mesh. Leaves the states' loads alone.
  void unpack(const CellRows& rows, const std::vector<State*>& states);

  const Problem& problem;
  const CoarseMesh& coarse;
  const Mesh mesh;
  const CellMaterials materials;
  Mechanics mechanics;
  PhaseField phase_field;
  State accepted;  ///< the last step that converged
  State earlier;   ///< the one before it
};

}  // namespace fissura
