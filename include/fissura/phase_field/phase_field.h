// The phase field at a given driving energy H. In each cell K,
//
//   |K| (g'(phi) H + Gc w'(phi) / (c l)) + the flux out through its faces = 0,
//
// unless phi is held at a bound. The scheme is that of Sargado et al., section 3.1.
#pragma once

#include "fissura/linear/lag.h"
#include "fissura/linear/submatrix_solver.h"
#include "fissura/material/degradation.h"
#include "fissura/mesh/window.h"
#include "fissura/phase_field/initial_cracks.h"
#include "fissura/phase_field/space.h"

namespace fissura {

enum class Irreversibility { history, bounds };

struct PhaseFieldSettings {
  Discretization discretization = Discretization::finite_volume;
  Flux flux = Flux::automatic;
  Irreversibility irreversibility = Irreversibility::history;
  double irreversibility_threshold = 0;
  std::vector<PhaseFieldBoundary> boundaries;
  double last_load = 0;  ///< at which the boundaries' values are tried, to tell cracks among them
  InitialCracks initial_cracks;
  bool seeds_slits = false;
  bool trims_cracks = false;  ///< initial ones, by what their profile adds
  bool toughness_changes = false;
};

/// How the unloaded body differs from what the case says. Each is empty, or for the local cells.
struct Seeds {
  Vector phase_field;             ///< at which a cell starts, unless it is 0
  std::vector<char> is_left_out;  ///< of the initial cracks
};

/// All functions but the accessors are collective.
class PhaseField {
 public:
  /// Keeps the references to `mesh`, `materials` and `settings`.
  PhaseField(const Mesh& mesh, const CoarseMesh& coarse, const FractureModel& model,
             const CellMaterials& materials, const PhaseFieldSettings& settings,
             const LinearSolverSettings& solver_settings);

  /// Finds the profile of the initial cracks and the seeds, and the history that sustains it
  /// (Sargado et al., 3.3).
  void initialize(const Seeds& seeds = {});
  /// Solves for the unknowns on faces alone. set_load has to follow.
  void settle_faces();
  /// Multiplies each local cell's Gc by a share, also inside the divergence. Before set_load.
  void set_toughness(const Vector& shares);
  double toughness_share(int cell) const { return toughness_.empty() ? 1 : toughness_[cell]; }

  /// From now on a cell's driving energy is less by phi times its entry here. Keeps the reference.
  void let_drive_fall(const Vector& driving_fall) { driving_fall_ = driving_fall.data(); }

  /// Starts a load step: sets the prescribed values and, if bounds are used, the lower bound.
  void set_load(double load, const Vector& accepted);
  /// Takes the owned values of a guess, brought within the bounds.
  void set_values(const Vector& guess);

  /// Collective. Completes a vector that has its owned cells' or nodes' values.
  void complete(Vector& values) const;

  /// One projected Newton step, driven by max(history, energy). It is exact for the paper's model.
  /// The matrix follows the cells' coefficients within `lag`.
  /// Returns the largest change.
  double newton_step(const Vector& driving_energy, Lag lag);

  /// See LinearSolverSettings::may_break_symmetry. That drops the present solver.
  void give_up_symmetry();

  /// The same two in a window, for the unknowns that only its cells use. A guess lists just those.
  using Part = SubmatrixSolver;
  std::unique_ptr<Part> part_in(const Window& window);
  void set_values(const Vector& guess, const Window& window, const Part& part);
  double newton_step(const Vector& driving_energy, Lag lag, const Window& window, Part& part);

  /// Keeps the phase field from healing where it is above `least`, until the next set_load.
  void hold_damage(double least);

  /// Stores the history of a step that has converged. It sustains the cracks that were held.
  void store_history(const Vector& driving_energy);

  const PhaseFieldSpace& space() const { return space_; }
  const Vector& values() const { return values_; }
  /// These three have an entry for each local cell.
  const Vector& cell_values() const { return is_cellwise_ ? values_ : cell_values_; }
  const Vector& degradation() const { return degradation_; }
  const Vector& history() const { return history_; }
  Vector& history() { return history_; }

  /// Those of each local cell for other values, which have their ghosts.
  Vector cell_values_of(const Vector& values) const;
  Vector degradation_of(const Vector& values) const;

  struct CrackMeasures {
    double energy;
    double area;
    double length;  ///< in the plane, of a 2D body
  };
  /// With Gc as it was at the start.
  CrackMeasures measure() const;
  /// The length in 2D, and the area in 3D.
  double crack_size() const;

  /// Twice the share of that which does not depend on the gradient, for any values. In a developed
  /// crack the two are equal, but refinement does not change this one.
  double bulk_size(const Vector& values) const;

  struct Growth {
    double change;  ///< the largest, of the phase field
    double factor;  ///< of the driving energy
  };
  /// A Newton step towards this crack_size() or bulk_size(), with a factor of the driving energy as
  /// one more unknown.
  Growth grow(const Vector& driving_energy, Lag lag, double size, bool is_bulk);

 private:
  friend class Relaxation;

  /// H, for a cell's driving energy and phase field.
  double drive(int cell, double energy, double phi) const {
    return driving_fall_ != nullptr ? energy - phi * driving_fall_[cell]
                                    : std::max(history_[cell], energy);
  }
  double driving_fall(int cell) const { return driving_fall_ != nullptr ? driving_fall_[cell] : 0; }
  /// Only AT2 is convex by itself. For the others, this much keeps the matrix definite.
  static constexpr double least_curvature = 0.02;

  Indices all_cells() const { return Indices(mesh_.cells.n_local()); }
  double within_bounds(int row, double value) const {
    return std::min(std::max(value, lower_[row]), upper_[row]);
  }
  void evaluate_cells(Indices cells);
  double cell_value(const Vector& values, int cell) const;
  void open_cells(Vector& degradation) const;
  void linearize_cells(const Vector& driving_energy, Lag lag, Indices cells);
  /// These keep the residual and the step in the order of `rows`.
  void find_residual(Indices rows);
  void assemble_rows(Indices rows);
  void solve(const Vector& rhs, Vector& solution);
  int cell_of(int row) const;
  /// The bulk_size() for a unit of w.
  double bulk_weight(int cell) const;
  double take_step(Indices rows, Indices cells);
  void assemble_row(int row);
  double sustaining_energy(int row) const;
  /// Raises the history to what sustains the unknowns that `is_held(unknown)` picks.
  template <typename IsHeld>
  void sustain(const IsHeld& is_held);
  /// Runs `action(unknown)` for the owned unknowns of these cells.
  template <typename Action>
  void for_each_unknown(const std::vector<int>& cells, const Action& action) const;

  const Mesh& mesh_;
  const CellMaterials& materials_;
  const PhaseFieldSettings& settings_;
  LinearSolverSettings solver_settings_;
  CrackDensity density_;
  std::unique_ptr<Degradation> law_;
  std::vector<HeldPhaseField> held_;
  PhaseFieldSpace space_;
  int first_face_unknown_;
  bool is_cellwise_;  ///< the local unknowns start with the local cells
  Incidence cells_at_;
  std::vector<int>
      positions_;  ///< for each entry of cells_at_, where its cell's unknowns stand in the matrix
  std::unique_ptr<LinearSolver> solver_;
  std::vector<int> cut_cells_;
  std::vector<int> unbreakable_;                       ///< owned unknowns
  std::vector<std::vector<OpenedCell>> opened_cells_;  ///< for each of held_

  Vector fresh_diffusion_;  ///< with the first toughness; empty unless that changes

  // For each local cell.
  Vector toughness_;  ///< empty unless it changes
  Vector resistance_;
  Vector history_;
  const double* driving_fall_ = nullptr;
  Vector cell_values_;
  Vector degradation_;
  Vector slope_;
  Vector curvature_;
  Vector source_;             ///< the local terms of the residual
  Vector exact_coefficient_;  ///< their derivative
  Vector coefficient_;        ///< the same, as the matrix holds it

  // For each unknown.
  Vector values_;
  Vector lower_;
  Vector upper_;
  Vector inflow_;  ///< from prescribed faces
  Vector residual_;
  Vector step_;
  std::vector<char> is_held_;
  std::vector<char> is_due_;  ///< for each of the rows that assemble_rows() last looked at
  double load_ = 0;
  bool holds_cracks_ = false;
};

}  // namespace fissura
