#pragma once

#include "fissura/mesh/coarse_mesh.h"

namespace fissura {

/// Where a mesh comes from: a file, or else the built-in box.
struct MeshSource {
  Path file;
  std::map<std::string, double> constants;
  Point box_lower;
  Point box_upper;
  std::vector<int> box_cells;
  int global_refinements = 0;
  bool follows_curves = false;  ///< refined cells follow the curves of a .geo script
  /// Reads scripts and decks as Fissura did before it mended their text, shortened keywords and
  /// surfaces without faces. Only a checkpoint of such a mesh asks for it.
  bool is_literal = false;
  std::string earlier_fingerprint;  ///< of the mesh of the run that is resumed
  std::string place;                ///< where the user gave it
};

/// Collective: rank 0 reads the mesh, and shares it out. Simplices come back refined;
/// quadrilaterals and hexahedra are left for p4est to refine.
CoarseMesh load_coarse_mesh(const MeshSource& source, bool is_adaptive = false);

/// Collective. The most cells that fit the memory of all ranks, at the least that a cell needs.
double cell_limit(int dim);

}  // namespace fissura
