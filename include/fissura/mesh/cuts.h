// The faces of a coarse mesh at which the displacement may jump: those of its slits, and those of
// the interfaces that a case names. An interface stays a face between two cells, so that
// refinement, heat and the phase field cross it. Only its nodes are doubled, by make_twins().
#pragma once

#include "fissura/mesh/facing_faces.h"
#include "fissura/mesh/location.h"
#include "fissura/mesh/mesh.h"

namespace fissura {

struct CoarseMesh;

/// Faces inside the body: those of a location, or else those between two regions, or around one.
struct InterfaceLocation {
  Location faces;
  std::vector<Location> between = {};
};

/// A coarse cell that touches a slit or an interface.
struct CutCell {
  struct Face {
    int interface;
    double gap;
  };

  std::array<std::optional<Face>, 6> faces;
  VertexSet on_interface = 0;
  /// Interfaces part the cells around a vertex into *sectors*. Each has a random number, unless it
  /// is the only one. The sum over a piece of the cell then tells on which side that lies.
  std::array<std::uint64_t, 8> sectors{};
};

/// Sets Origin::cut_cell. `coarse` has its groups already. Throws an InputError for an interface
/// that has no faces inside the body.
std::vector<CutCell> find_cuts(const WholeMesh& whole, const MeshFaces& faces, const Gaps& gaps,
                               const std::vector<InterfaceLocation>& interfaces,
                               const CoarseMesh& coarse, std::vector<Origin>& origins);

}  // namespace fissura
