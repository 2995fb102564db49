// What all cells make of a displacement: their nodal forces, their energies, and what drives their
// damage. The law gives most of that. Loads inside cracks add to it, open cracks lose the part that
// a split would keep, closed ones touch and rub, and shields lower the driving energy.
#pragma once

#include "fissura/mechanics/crack_faces.h"
#include "fissura/mechanics/internal_forces.h"
#include "fissura/mechanics/point_loads.h"

namespace fissura {

/// `degradation` has g for each local cell.
class BodyResponse {
 public:
  /// Keeps the references to `mesh` and `materials`. With `lets_cracks_close` it takes the model's
  /// closing split, if there is one.
  BodyResponse(const Mesh& mesh, const CoarseMesh& coarse, const ElasticModel& model,
               const CellMaterials& materials, const MechanicalLoading& loading, const Loads& loads,
               const SparseMatrix& matrix, bool lets_cracks_close);

  void set_inputs(CellInputs inputs) { kernels->inputs = padded(std::move(inputs)); }
  /// Multiplies each local cell's driving energy from the next response on.
  void set_drive_shares(Vector shares);
  /// Tells the law of the damage in some cells. Returns whether the response is now out of date.
  bool set_degradation(const Vector& degradation, Indices some);
  /// Collective. See CrackFaces::sort. It also takes in a new band of the contact.
  bool sort_crack_faces(const Vector& degradation, CrackFaces::Moment moment);

  void respond(const Vector& displacement);
  /// For the cells of some batches, and without the cell loads.
  void respond(const Vector& displacement, Indices batches);
  /// The law's response in another state. The present one stays.
  CellResponse response_in(const Vector& displacement, const Vector& degradation,
                           CellInputs inputs) const;

  /// Collective. The sum of g times the degraded energy and the kept one, over some owned cells.
  double energy(const Vector& degradation, Indices some) const;
  /// Collective. What the law and friction have dissipated in this step.
  double dissipation(const Vector& displacement, const Vector& degradation) const;

  CellResponse cells;
  const std::unique_ptr<CellKernels> kernels;
  std::vector<std::unique_ptr<CellLoad>> cell_loads;
  HeldVolume* held_volume = nullptr;  ///< of one of those
  std::optional<PointLoads> point_loads;
  CrackFaces crack_faces;
  const bool could_close;               ///< the closing split is not in use yet
  std::optional<CrackContact> contact;  ///< once it is

 private:
  CellInputs padded(CellInputs inputs) const;
  void apply_law(const Vector& displacement, const Vector& degradation, Indices batches,
                 CellResponse& response) const;
  void shield(Indices batches);

  const Mesh& mesh_;
  bool has_free_strains_;
  Vector degradation_;            ///< empty unless the kernels need it
  std::vector<char> open_faces_;  ///< the kernels' open cells are these, and those of the contact
  Vector drive_shares_;           ///< mostly empty
};

}  // namespace fissura
