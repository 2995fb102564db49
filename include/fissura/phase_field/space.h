// All that tells one discretization of the phase field from another. The gradient term becomes the
// constant matrix `diffusion`; the local terms are evaluated once per cell, at its centroid.
#pragma once

#include <memory>

#include "fissura/linear/nodal_space.h"
#include "fissura/material/crack_density.h"
#include "fissura/phase_field/flux.h"
#include "fissura/phase_field/prescribed_cracks.h"

namespace fissura {

enum class Discretization { finite_volume, finite_element };

/// A prescribed phase field on one mesh.
struct HeldPhaseField {
  const PhaseFieldBoundary* boundary;
  Selection selection;
};

struct PhaseFieldSpace {
  /// A prescribed value. It pins the unknown if the transmissibility is zero, and else pulls on it.
  struct Prescribed {
    int unknown;
    double transmissibility;
    Point position;
    const Expression* value;
  };

  /// The cells whose toughness a part of the diffusion is proportional to. Two act in series.
  struct Source {
    int cell;
    int other = cell;
    float share_of_other = 0;  ///< in their resistance
  };
  struct Term {
    int position;
    Source source;
    double value;
  };

  /// Adds to the diffusion.
  void add(int row, int column, double value, Source source) {
    const int position = matrix->position(row, column);
    diffusion[position] += value;
    if (keeps_terms) terms.push_back({position, source, value});
  }

  /// Gives each local cell this share of its first diffusivity. It needs the terms.
  void scale_cells(const Vector& shares);

  bool keeps_terms = false;
  std::vector<Term> terms;
  std::unique_ptr<Partition> partition;
  std::vector<Point> positions;  ///< of the local unknowns
  int width = 1;                 ///< unknowns per cell
  std::vector<int> unknowns;     ///< [local cell][width]
  Vector centroid_weights;       ///< [local cell][width]
  /// The last owned unknowns may lie on faces, each of a cell that is listed here. They only carry
  /// the flux: they have no local terms and no bounds, and are not stored.
  std::vector<int> cells_of_face_unknowns;
  /// The cells are simplices, and most unknowns of the whole body lie on faces.
  bool has_nodal_space = false;
  std::vector<CellFace> sites;  ///< then, for each local unknown its cell, and its face or -1
  std::unique_ptr<SparseMatrix> matrix;
  Vector diffusion;  ///< on the pattern of the matrix
  std::vector<Prescribed> prescribed;
};

/// FE_DGQ(0) with the fluxes of flux.h, for any scalar. `materials` give only the directions of
/// its diffusion. Collective.
PhaseFieldSpace make_finite_volume_space(const Mesh& mesh,
                                         const std::function<double(int cell)>& diffusivity,
                                         const CellMaterials& materials,
                                         const std::vector<HeldPhaseField>& held, Flux flux,
                                         bool keeps_terms = false);

/// The same for the phase field (Sargado et al., section 3.1).
PhaseFieldSpace make_finite_volume_space(const Mesh& mesh, const CrackDensity& density,
                                         const CellMaterials& materials,
                                         const std::vector<HeldPhaseField>& held, Flux flux,
                                         bool keeps_terms = false);

/// The equal-order elements that the paper compares against. Collective.
PhaseFieldSpace make_finite_element_space(const Mesh& mesh, const CrackDensity& density,
                                          const CellMaterials& materials,
                                          const std::vector<HeldPhaseField>& held,
                                          bool keeps_terms = false);

/// For finite volumes with these sites. Collective.
NodalSpace make_nodal_space(const std::vector<CellFace>& sites, const Mesh& mesh,
                            const CrackDensity& density, const CellMaterials& materials);

}  // namespace fissura
