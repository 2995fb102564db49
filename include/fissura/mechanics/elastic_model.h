// The law of the whole body as a case has chosen it, apart from any mesh, and the choice of the
// cell loops that run it.
#pragma once

#include "fissura/material/bond.h"
#include "fissura/material/point_law.h"
#include "fissura/mechanics/cell_kernels.h"
#include "fissura/mesh/cell_rows.h"

namespace fissura {

/// An energy split in its two compiled forms. See models/split.h.
struct CompiledSplit {
  /// The fast ones of split_kernels.h. They keep the reference to the mesh.
  std::function<std::unique_ptr<CellKernels>(const Mesh&, bool plane_stress, const CellMaterials&,
                                             const SparseMatrix&)>
      make_kernels;
  std::function<std::unique_ptr<PointLaw>(const Material&)> make_point_law;
  bool is_linear;
  bool is_solid_in_plane_stress;
  bool is_solid_in_plane_strain;  ///< which matters only under a free strain
};

/// Where a law keeps stiffness in broken cells. See CrackFaces.
enum class Keeping { everywhere, unless_open, only_if_shut };

/// Which point loads drive no damage around them. See PointLoads.
enum class SparedPoints { none, pressing, all };

struct ElasticModel {
  bool plane_stress = false;
  bool is_orthotropic = false;  ///< anywhere
  bool is_hybrid = false;       ///< what drives the crack is not the energy that it releases
  bool may_yield = false;
  bool has_finite_strain = false;
  bool has_driving_fall = false;
  bool has_free_strains = false;
  /// In plane strain, the stress that they leave across the plane drives no damage.
  bool swells_in_plane = false;
  bool has_friction = false;  ///< in the cracks of any material
  /// If a damaged cell can be stiffer than an intact one, by what factor at most.
  std::function<double(const Material&)> stiffening;
  /// If the strengths differ from those that the user gave, a sentence that says how.
  std::function<std::string(const Material&)> describe;
  /// The square of a uniaxial tension over twice its driving energy, in a body of this dimension.
  std::function<double(const Material&, int dim)> bar_modulus;
  CompiledSplit split;
  /// It takes over from a linear `split` once a crack is pressed shut. Without inertia,
  /// CrackContact then takes over from it in the bands of broken cells.
  std::optional<CompiledSplit> closing_split;
  Keeping keeping = Keeping::everywhere;
  SparedPoints spared_points = SparedPoints::none;
  /// If an open crack may still carry load under this split: why, and the cure.
  std::string why_open_cracks_carry_load;

  std::vector<Bond> bonds;  ///< of each interface
  /// Whether an initial crack has broken an interface at this point, to within a distance.
  std::function<bool(const Point& position, const Point& normal, double distance)> is_cracked;
  /// What SharpCracks and ToolFriction remember at the nodes, as far as the case needs it.
  std::vector<StoredField> surface_fields;

  /// If the law has a state, this makes it, around the split as its elastic part.
  std::function<std::unique_ptr<PointLaw>(const Material&, std::unique_ptr<PointLaw> elastic)>
      make_law_with_state;
  /// The numbers of that state, in their order at a point. They start at zero.
  std::vector<StoredField> state;

  /// Even while it is intact, so that Newton's method has to find its way.
  bool is_nonlinear() const { return may_yield || has_finite_strain; }

  int state_size() const {
    int size = 0;
    for (const StoredField& field : state) size += field.n_components;
    return size;
  }
};

}  // namespace fissura
