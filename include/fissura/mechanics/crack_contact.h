// What the band of a crack carries once it is pressed shut. Its cells have the stress
//
//   sigma = g sigma0 + (1 - g) sigma_c.
//
// In the core, sigma_c is that of contact and Coulomb's friction, after Fei and Choo (2020). With
// the normal n and P = I - n n,
//
//   sigma_c = -p n n + s n + n s,      p = E' max(0, -n . e n),
//   s = the trial value s_old + 2 mu P (e - e_old) n, cut down to the length f p.
//
// Nothing is kept along the crack: sliding strains the cells in that direction too, so a band that
// does not follow the mesh would lock. The state is a stress and not a slip, so that it keeps its
// meaning when a cell is split or the normal turns.
//
// The flanks stand for sound material. A node of the core may hang on a single one of their cells,
// which friction pulls at, so the cells that border the core are as stiff as intact ones until they
// open. The others keep the stress of their negative principal strains.
//
// e is a cell's mean strain.
#pragma once

#include "fissura/material/crack_band.h"
#include "fissura/material/elasticity.h"
#include "fissura/mechanics/cell_kernels.h"

namespace fissura {

class CrackContact {
 public:
  /// Keeps the references.
  CrackContact(const Mesh& mesh, const CellMaterials& materials, bool plane_stress);
  ~CrackContact();
  CrackContact(const CrackContact&) = delete;
  CrackContact& operator=(const CrackContact&) = delete;

  /// Collective. The local cells that this law covers from now on.
  void set_band(const std::vector<BandCell>& band);
  bool covers(int cell) const { return site_of_cell_[cell] >= 0; }
  bool borders_core(int cell) const;
  /// Of the covered cells, those that are open carry nothing, whatever their own strain is.
  void set_open_cells(const std::vector<char>& open_cells);

  /// To the response of a covered cell, all of which is degraded so far.
  void add_to(int cell, const Vector& displacement, const CellInputs& inputs,
              CellResponse& response) const;
  /// sigma_c, for any cell.
  Symmetric<3> stress(int cell, const Vector& displacement, const CellInputs& inputs) const;
  /// See CellInputs::friction_stresses. Those of a step that ends here.
  Vector friction_stresses(const Vector& displacement, const CellInputs& inputs) const;
  /// Collective. That of this step, by the trapezoidal rule.
  double friction_work(const Vector& displacement, const CellInputs& inputs,
                       const Vector& degradation) const;

  /// For a Newton step. See Rubbing.
  void hold_limits(const Vector& displacement, const CellInputs& inputs);
  /// Collective.
  double dissipation(const Vector& displacement, const CellInputs& inputs,
                     const Vector& degradation) const;

  /// The degradation of these cells, but 1 in those that are as stiff as intact ones.
  const Vector& stiffened(const Vector& degradation, Indices cells) const;
  /// The same for LooseNodes. A load would drive out a chip that the core cuts off, so that has 0.
  Vector holding(Vector degradation) const;
  /// The derivative of sigma_c in the other cells, unless they carry nothing.
  std::optional<Modulus<3>> tangent(int cell, const Vector& displacement,
                                    const CellInputs& inputs) const;
  /// Adds a cell's stiffness for `factor` times a modulus, in the rows that are marked as changed.
  /// Fixed unknowns keep only their diagonal.
  void assemble(int cell, const Modulus<3>& modulus, double factor,
                const std::vector<char>& is_fixed, SparseMatrix& matrix) const;

 private:
  struct Site;

  /// Collective. Of (1 - g) times `density(site, traction)`, over the core.
  template <typename Density>
  double integral(const Vector& displacement, const CellInputs& inputs, const Vector& degradation,
                  const Density& density) const;

  const Mesh& mesh_;
  const CellMaterials& materials_;
  bool plane_stress_;
  std::vector<Site> sites_;
  std::vector<int> site_of_cell_;  ///< for whole batches
  mutable Vector stiffened_;
};

}  // namespace fissura
