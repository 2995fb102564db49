// The border between an energy split and the rest of the mechanics. One virtual call runs a whole
// loop over the cells, so the law inside it is inlined and vectorised.
#pragma once

#include <cmath>
#include <functional>
#include <map>
#include <memory>
#include <optional>

#include "fissura/base/indices.h"
#include "fissura/base/tensor.h"
#include "fissura/linear/sparse_matrix.h"
#include "fissura/material/material.h"
#include "fissura/mesh/mesh.h"

namespace fissura {

/// What the cells make of a displacement. A cell's force is g times the degraded one plus the kept
/// one, and so is its energy. Arrays cover whole batches.
struct CellResponse {
  Vector degraded_forces;  ///< [cell][node][direction]
  Vector kept_forces;      ///< empty where nothing is kept
  Vector degraded_energy;
  Vector kept_energy;
  Vector driving_energy;     ///< the cell's mean, per volume
  Vector branch;             ///< the sum of its points' branches
  Vector driving_fall = {};  ///< what a unit of phi takes from the driving energy; mostly empty
  Vector dissipation =
      {};  ///< in this step and before degradation; empty unless the law has a state
  // Only the mixed kernels give these.
  Vector stresses = {};  ///< the mean true one, as [cell][degraded, kept][xx, yy, zz, xy, yz, xz]
  Vector plastic_energy = {};  ///< all that has flowed so far, before degradation
  Vector volume_ratios = {};   ///< at finite strain, the least J of the cell's points
};

/// What the response of the cells depends on besides the displacement and the damage.
struct CellInputs {
  /// What each normal strain would be if nothing held the cell, as when it swells. Mostly empty.
  Vector free_strains;
  Vector states = {};   ///< the law's at the start of the step: [cell][point][number]
  double duration = 0;  ///< of the step, in t
  /// With friction: the displacement at the start of the step, and the stress that friction then
  /// held, as [cell][xx, yy, zz, xy, yz, xz].
  Vector displacement = {};
  Vector friction_stresses = {};
  /// The same for ElasticModel::surface_fields, by their names.
  std::map<std::string, Vector> surface_fields = {};
};

/// In that sum. No two sets of points have the same weight.
inline double branch_weight(int point) { return std::sqrt(1.0 + point); }

/// What a cell's stiffness depends on.
struct CellState {
  double degradation;
  const double* displacements;  ///< [node][direction]; null for a linear law
  double free_strain;
  bool is_open;  ///< see CellKernels::open_cells
};

/// Those of some cells.
struct CellStates {
  CellState at(std::size_t index, int n_unknowns) const {
    return {degradation[index],
            displacements.empty() ? nullptr : &displacements[index * n_unknowns],
            free_strains.empty() ? 0 : free_strains[index],
            !open_cells.empty() && open_cells[index] != 0};
  }

  Vector degradation;
  Vector displacements = {};  ///< empty for a linear law
  Vector free_strains = {};
  std::vector<char> open_cells = {};
};

/// A few cells for which the matrix still holds the stiffness of an earlier state.
struct Amendment {
  std::vector<int> cells;
  CellStates earlier;  ///< in the order of `cells`
};

/// To a stiffness, a spring that acts along `direction`.
inline void add_spring(Tensor& sum, const Point& direction, double stiffness) {
  for (int i = 0; i < 3; ++i) sum[i] = sum[i] + stiffness * direction[i] * direction;
}

/// The cell loops of the mechanics, compiled for each shape and energy split.
class CellKernels {
 public:
  virtual ~CellKernels() = default;

  virtual bool is_linear() const = 0;
  /// Whether each point of the cell takes the cell's mean dilatation in place of its own.
  virtual bool averages_dilatation(int cell) const = 0;
  /// Whether the parts of the response depend on g, as the strain across a thin plate may.
  virtual bool needs_degradation() const { return false; }
  /// Whether its law is that of a solid, whatever the mesh. See plain_kernels.h.
  virtual bool is_plain() const { return false; }
  /// See mixed_kernels.h. Their loops are collective, and run over all cells.
  virtual bool is_mixed() const { return false; }
  /// `degradation` may be empty unless it is needed.
  virtual void respond(const Vector& displacement, const Vector& degradation, Indices batches,
                       CellResponse& response) const = 0;
  /// For explicit steps, on one thread. Adds the whole nodal forces times `sign` to those of the
  /// local nodes. Of the response, only what drives the crack is sure to be set.
  virtual void add_forces(const Vector& displacement, const Vector& degradation, double sign,
                          Indices batches, Vector& forces, CellResponse& response) const = 0;
  /// Adds the change in the stiffness of an amendment's cells. Without one, it sums the rows anew
  /// that are marked as changed. Fixed unknowns keep only their diagonal.
  virtual void assemble(const CellStates& states, const std::optional<Amendment>& amendment,
                        const std::vector<char>& is_fixed, SparseMatrix& matrix) const = 0;
  /// The stress for a displacement gradient at point `q`.
  virtual Tensor stress(int cell, int q, const Tensor& gradient, double degradation) const = 0;
  /// The law's states if the step ends here, laid out as in the inputs.
  virtual Vector new_states(const Vector& /*displacement*/, const Vector& /*degradation*/) const {
    return {};
  }

  /// Turns what new_states() gave for this displacement into the inputs of the next step.
  virtual void unpack_states(const Vector& /*displacement*/, Vector& /*states*/) const {}

  /// See SolidLaw::add_tangent.
  double caution = 0;
  CellInputs inputs;
  bool swells_in_plane = false;  ///< see ElasticModel  ///< its free strains cover whole batches
  /// The cells in which the kept part is degraded too, or empty. See CrackFaces. The response
  /// still has the two parts apart.
  std::vector<char> open_cells;
  bool is_open(int cell) const { return !open_cells.empty() && open_cells[cell] != 0; }
};

}  // namespace fissura
