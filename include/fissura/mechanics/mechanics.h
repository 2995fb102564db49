// The displacement at a given phase field: for all v,
//
//   integral of (g sigma+ + sigma-) : grad v  =  integral of b . v  +  boundary integral of t . v.
//
// This class balances the forces, and takes Newton steps. It has the outer ones from Loads and
// Constraints, the inner ones from BodyResponse, and the matrix from Stiffness.
#pragma once

#include "fissura/mechanics/constraints.h"
#include "fissura/mechanics/follower_loads.h"
#include "fissura/mechanics/loose_nodes.h"
#include "fissura/mechanics/reactions.h"
#include "fissura/mechanics/stiffness.h"
#include "fissura/mechanics/tool_friction.h"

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
  /// the model's closing kernels, if there are any, and the lips of slits touch.
  Mechanics(const Mesh& mesh, const CoarseMesh& coarse, const ElasticModel& model,
            const CellMaterials& materials, const MechanicalLoading& loading,
            const LinearSolverSettings& solver_settings, bool lets_cracks_close = false);

  /// They act from the next set_state() on.
  void set_inputs(CellInputs inputs) { body_.set_inputs(std::move(inputs)); }

  /// The same at once, within a load step.
  void renew_inputs(CellInputs inputs) {
    set_inputs(std::move(inputs));
    respond();
  }

  /// Moves to a load, from a guess with its ghosts, to which the supports are applied.
  void set_state(double load, const Vector& displacement);

  /// Multiplies t and the displacement. All loads have to be proportional to t.
  void scale_load(double factor);

  /// Multiplies each local cell's driving energy from now on.
  void set_drive_shares(Vector shares);
  /// Null until cracks can close. A new band acts from the sorting of a new step on.
  CrackContact* contact() { return body_.contact ? &*body_.contact : nullptr; }
  const CrackContact* contact() const { return body_.contact ? &*body_.contact : nullptr; }
  /// Finds out which cells are open, if the law asks. Returns whether that has changed.
  bool sort_crack_faces(const Vector& degradation, CrackFaces::Moment moment);
  /// See CrackFaces. It is zero unless closing kernels would prevent it.
  double overlap_energy(const Vector& degradation) const;
  /// Whether slits have crossed that would touch in a system which lets cracks close.
  bool should_close_slits() const;
  const SharpCracks& sharp_cracks() const { return sharp_cracks_; }
  /// What friction has lost in this step.
  double friction_work(const Vector& degradation) const;
  /// Sets the model's surface fields to those of a step that ends here.
  void store_surfaces(std::map<std::string, Vector>& fields) const;
  /// See CrackFaces. For any state, and not only the present one.
  Vector crack_openings(const LoadedState& state, double damaged) const;

  /// Evaluates the residual.
  ForceBalance balance(const Vector& degradation);

  /// One Newton step from the last balance(), with a line search on the energy if the law is not
  /// linear. The matrix follows the cells' stiffness within `lag`. While contacts open or close, it
  /// takes more.
  void newton_step(const Vector& degradation, Lag lag);

  /// Adds a multiple of `change` to the owned unknowns that are not fixed. It has to keep the ties.
  void displace(const Vector& change, double length = 1);

  /// If its factor ages under this lag, it gains from being displace()d along with the phase field.
  bool ages(Lag lag) const { return stiffness_.ages(lag, kernels().is_linear()); }
  /// Whether the line search shortened the last Newton step, and whether to less than a fifth.
  bool was_cut() const { return last_length_ < 1; }
  bool was_cut_short() const { return last_length_ < 0.2; }
  double load() const { return load_; }
  const Vector& displacement() const { return displacement_; }
  const Vector& driving_energy() const { return body_.cells.driving_energy; }
  const CellResponse& response() const { return body_.cells; }
  bool has_forces() const { return constraints_.has_forces() || !cell_loads().empty(); }
  const Loads& loads() const { return loads_; }
  Loads& loads() { return loads_; }
  const std::optional<PeriodicCell>& periodic_cell() const { return periodic_; }
  const Ties& ties() const { return constraints_.ties(); }
  const std::vector<Reactions::Entry>& supports() const { return reactions_.entries(); }
  const std::vector<std::unique_ptr<CellLoad>>& cell_loads() const { return body_.cell_loads; }
  const CellKernels& kernels() const { return *body_.kernels; }
  Stiffness& stiffness() { return stiffness_; }
  const Stiffness& stiffness() const { return stiffness_; }

  /// The force or the moment on the body from each of supports(), at the last balance().
  Vector reactions() const {
    if (periodic_) return periodic_->stresses(reaction_);
    return reactions_.values(reaction_, has_finite_strain_ ? &displacement_ : nullptr);
  }
  /// The loads and the reactions on the owned nodes in another state, which is in balance.
  Vector outer_forces(const LoadedState& state) const;
  /// Their work since a displacement at which they were `forces`, by the trapezoidal rule. Those
  /// become the present ones.
  double work_since(const Vector& displacement, Vector& forces) const;
  double elastic_energy(const Vector& degradation) const;
  /// Whether forces act on a piece that only the residual stiffness of broken cells still holds.
  bool has_broken_loose(const Vector& degradation) const;
  /// Whether a cell that has not broken is inside out.
  bool has_inverted_cell(const Vector& degradation) const;
  /// See ElasticModel.
  bool is_nonlinear() const { return is_nonlinear_; }
  /// The displacement that these nodal forces would add, by the present matrix, and about.
  Vector answer_to(const Vector& forces);

 private:
  friend class ExplicitMotion;
  friend class WindowMechanics;

  int n_rows() const { return stiffness_.matrix().n_rows(); }
  bool is_linear() const {
    return kernels().is_linear() && !sharp_cracks_.is_active() && !tool_friction_.exists();
  }
  void respond() { body_.respond(displacement_); }
  ForceBalance gather_forces(const Vector& degradation);
  /// The 2-norm of the nodal forces that would keep the intact body from its free strain.
  double restraining_force() const;
  void step_with_contacts(const Vector& degradation, Lag lag);
  void descend(const Vector& degradation, Lag lag);
  /// Sets step_ for the matrix at a displacement, with as little caution as keeps that definite.
  std::vector<ModeValues> find_direction(const Vector& at, const Vector& degradation, Lag lag);
  /// A guess that the supports have moved has its cells beside them far too strained for a tangent.
  /// So the first step takes their forces to be linear in that move.
  void spread_support_motion(const Vector& degradation);
  /// For the last balance(). Returns the steps of the rigid bodies.
  std::vector<ModeValues> solve(Vector& step) {
    return stiffness_.solve(residual_, reaction_, cell_stiffness_, step);
  }
  /// The matrix leaves out that a bond's traction falls, so the steps are far too short along a
  /// front's way. This adds a share of the last one, as in Polak and Ribiere's conjugate gradients.
  /// Returns the rate at which the energy then falls.
  double conjugate_step(std::vector<ModeValues>& body_steps);
  /// Finds the pressure at which the step makes room for the held volume.
  void add_pressure_step(const Vector& degradation, std::vector<ModeValues>& body_steps);

  const Mesh& mesh_;
  Loads loads_;
  Constraints constraints_;
  Reactions reactions_;
  std::optional<PeriodicCell> periodic_;
  Stiffness stiffness_;
  BodyResponse body_;
  SharpCracks sharp_cracks_;
  ToolFriction tool_friction_;
  InternalForces internal_forces_{mesh_};
  std::optional<LooseNodes> loose_nodes_;  ///< under forces, without inertia
  std::optional<FollowerLoads> follower_loads_;
  bool is_nonlinear_;
  bool has_finite_strain_;
  std::optional<Vector> unsupported_guess_;  ///< until the first step, if the supports moved it

  double load_ = 0;
  Vector displacement_;
  Vector external_force_;
  Vector residual_;  ///< external less internal force; zero where fixed
  Vector reaction_;  ///< the opposite, where fixed
  Vector step_;
  double last_length_ = 1;  ///< the share of it that the line search left
  struct Descent {
    Vector forces;  ///< the outer ones less the inner, on all owned unknowns
    Vector step;
    std::vector<ModeValues> body_steps;
    double rate;  ///< of the energy's fall, before the step was made conjugate
  };
  std::optional<Descent> last_descent_;  ///< while steps are conjugate

  double violation_ = 0;           ///< of the contacts, at the last balance()
  bool contacts_are_due_ = false;  ///< to open or close
  bool is_guess_ = true;           ///< no step has been taken from it, so its forces mean little

  // What forces and moduli are measured against.
  double rounding_force_ = 0;
  double restraining_force_ = 0;
  double cell_stiffness_ = 0;
  double largest_modulus_ = 0;
};

}  // namespace fissura
