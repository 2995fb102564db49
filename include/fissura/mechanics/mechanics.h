// The displacement at a given phase field: for all v,
//
//   integral of (g sigma+ + sigma-) : grad v  =  integral of b . v  +  boundary integral of t . v.
#pragma once

#include <optional>

#include "fissura/linear/lag.h"
#include "fissura/linear/linear_solver.h"
#include "fissura/mechanics/constrained_solve.h"
#include "fissura/mechanics/constraints.h"
#include "fissura/mechanics/crack_faces.h"
#include "fissura/mechanics/internal_forces.h"
#include "fissura/mechanics/loose_nodes.h"
#include "fissura/mechanics/point_loads.h"
#include "fissura/mechanics/reactions.h"

namespace fissura {

/// The 2-norms of the forces that are out of balance, and of those that act on the body.
struct ForceBalance {
  double residual = 0;
  double applied = 0;
  double rounding = 0;  ///< a residual that rounding alone could cause
};

/// All functions but the accessors are collective. `degradation` has g for each local cell.
class Mechanics {
 public:
  /// Keeps the references to `mesh`, `materials` and `loading`. With `lets_cracks_close` it takes
  /// the model's closing kernels, if there are any.
  Mechanics(const Mesh& mesh, const CoarseMesh& coarse, const ElasticModel& model,
            const CellMaterials& materials, const MechanicalLoading& loading,
            const LinearSolverSettings& solver_settings, bool lets_cracks_close = false);

  /// For each local cell. They act from the next set_state() on.
  void set_thermal_strains(Vector strains);

  /// Moves to a load, from a guess with its ghosts, to which the supports are applied.
  void set_state(double load, const Vector& displacement);

  /// Multiplies t and the displacement. All loads have to be proportional to t.
  void scale_load(double factor);

  /// Multiplies each local cell's driving energy from now on.
  void set_drive_shares(Vector shares);
  /// Finds out which cells are open, if the law asks. Returns whether that has changed.
  bool sort_crack_faces(const Vector& degradation, CrackFaces::Moment moment);
  /// See CrackFaces. It is zero unless closing kernels would prevent it.
  double overlap_energy(const Vector& degradation) const;
  /// Frees its memory. The next step builds another.
  void drop_solver() {
    solver_.reset();
    std::fill(matrix_.changed.begin(), matrix_.changed.end(), 1);
  }

  /// The factor is made in double until symmetry is given up. That drops the present one.
  bool keeps_symmetry() const { return !solver_settings_.may_break_symmetry; }
  void give_up_symmetry() {
    solver_settings_.may_break_symmetry = true;
    if (solver_ && solver_->focus() != nullptr) drop_solver();
  }

  /// Evaluates the residual.
  ForceBalance balance(const Vector& degradation);

  /// One Newton step from the last balance(), with a line search on the energy if the law is not
  /// linear. The matrix follows the cells' stiffness within `lag`. While contacts open or close, it
  /// takes more.
  void newton_step(const Vector& degradation, Lag lag);

  /// Adds a multiple of `change` to the owned unknowns that are not fixed. It has to keep the ties.
  void displace(const Vector& change, double length = 1);

  /// Whether it has a factor that can age, and whether that does under this lag. It then gains from
  /// being displace()d along with the phase field. Multigrid makes a guess of its own.
  bool can_age() const { return solver_settings_.may_age; }
  bool ages(Lag lag) const {
    return can_age() &&
           (kernels_->is_linear() ? lag.ageing == Ageing::always : lag.ageing != Ageing::never);
  }

  /// Whether the line search shortened the last Newton step, and whether to less than a fifth.
  bool was_cut() const { return last_length_ < 1; }
  bool was_cut_short() const { return last_length_ < 0.2; }
  double load() const { return load_; }
  const Vector& displacement() const { return displacement_; }
  const Vector& driving_energy() const { return response_.driving_energy; }
  const CellResponse& response() const { return response_; }
  bool has_forces() const { return constraints_.has_forces() || !cell_loads_.empty(); }
  const Loads& loads() const { return loads_; }
  const Ties& ties() const { return constraints_.ties(); }
  const std::vector<Reactions::Entry>& supports() const { return reactions_.entries(); }
  const std::vector<std::unique_ptr<CellLoad>>& cell_loads() const { return cell_loads_; }
  const CellKernels& kernels() const { return *kernels_; }
  /// Null until the first step.
  const LinearSolver* solver() const { return solver_.get(); }

  /// The force or the moment on the body from each of supports(), at the last balance().
  Vector reactions() const { return reactions_.values(reaction_); }
  /// The loads and the reactions on the owned nodes in another state, which is in balance.
  Vector outer_forces(const LoadedState& state) const;
  /// Their work since a displacement at which they were `forces`, by the trapezoidal rule. Those
  /// become the present ones.
  double work_since(const Vector& displacement, Vector& forces) const;
  double elastic_energy(const Vector& degradation) const;
  /// Whether forces act on a piece that only the residual stiffness of broken cells still holds.
  bool has_broken_loose(const Vector& degradation) const;

 private:
  friend class ExplicitMotion;
  friend class WindowMechanics;

  ForceBalance gather_forces(const Vector& degradation);
  void respond();
  /// For the cells of some batches, and without the cell loads.
  void respond_in(Indices batches, const Vector& displacement, const Vector& degradation,
                  CellResponse& response) const;
  void shield(Indices batches);
  /// The 2-norm of the nodal forces that would keep the intact body from expanding.
  double restraining_force();
  void descend(const Vector& degradation, Lag lag);
  /// For the last balance(). Returns the steps of the rigid bodies.
  std::vector<ModeValues> solve(Vector& step);
  /// Finds the pressure at which the step makes room for the held volume.
  void add_pressure_step(const Vector& degradation, std::vector<ModeValues>& body_steps);
  void update_matrix(const Vector& degradation, Lag lag, Indices cells);
  /// Those among `cells` whose stiffness the matrix has to take anew, if any is due on any rank.
  std::optional<std::vector<int>> drifted_cells(const Vector& degradation, Lag lag, Indices cells);
  /// Of some owned cells, or of all.
  double cell_energy(const Vector& degradation, Indices cells) const;
  double cell_energy(const Vector& degradation) const {
    return cell_energy(degradation, Indices(mesh_.cells.n_owned()));
  }

  const Mesh& mesh_;
  LinearSolverSettings solver_settings_;
  Loads loads_;
  Constraints constraints_;
  Reactions reactions_;
  SparseMatrix matrix_;
  std::optional<ConstrainedSolve> constrained_solve_;  ///< only if nodes are tied
  std::unique_ptr<CellKernels> kernels_;
  std::vector<std::unique_ptr<CellLoad>> cell_loads_;
  HeldVolume* held_volume_ = nullptr;  ///< of one of those
  std::optional<PointLoads> point_loads_;
  CrackFaces crack_faces_;
  bool could_close_;
  Vector drive_shares_;  ///< mostly empty
  std::unique_ptr<LinearSolver> solver_;
  CellResponse response_;
  InternalForces internal_forces_{mesh_};
  CellStates assembled_;  ///< for which the matrix holds each cell's stiffness
  Vector assembled_branch_;
  std::vector<char> is_renewed_;  ///< for each cell that drifted_cells() last looked at
  Vector displacement_;
  Vector responded_degradation_;  ///< empty unless the kernels need it
  Vector external_force_;
  std::optional<LooseNodes> loose_nodes_;  ///< under forces, without inertia
  Vector residual_;                        ///< external less internal force; zero where fixed
  Vector reaction_;                        ///< the opposite, where fixed
  Vector step_;
  bool contacts_are_due_ = false;  ///< to open or close, by the last balance()
  bool is_guess_ = true;           ///< no step has been taken from it, so its forces mean little
  double violation_ = 0;           ///< of the contacts
  double load_ = 0;
  double last_length_ = 1;
  double rounding_force_ = 0;
  double thermal_force_ = 0;
  double cell_stiffness_ = 0;
  double largest_modulus_ = 0;
};

}  // namespace fissura
