// The mechanics inside a window. The body around it is taken as linear, and may move only in a few
// given *far modes* w, by amounts a. With the energy E of the window's cells, a step lowers
//
//   E(u inside, w a on the rim) - f . u  +  a . A a / 2 - b . a,
//
// where A is the outer cells' stiffness against the modes, and b the work of their forces. That is
// Galerkin's method, so the body is never softer than it should be, and no crack runs too far.
#pragma once

#include "fissura/linear/submatrix_solver.h"
#include "fissura/mechanics/mechanics.h"
#include "fissura/mesh/window.h"

namespace fissura {

/// All functions but the accessors are collective.
class WindowMechanics {
 public:
  static constexpr int most_modes = 8;

  static bool can_serve(const Mechanics& whole);

  /// Keeps the references.
  WindowMechanics(Mechanics& whole, const Window& window);

  /// Takes the modes, on the owned unknowns, at the last balance() of the whole. Each costs a pass
  /// over the body. It keeps the reference.
  void set_modes(const std::vector<Vector>& modes, const Vector& degradation);

  /// Starts from the last balance() of the whole, which is of no use until leave().
  void enter(const Vector& degradation);
  void leave();

  /// Makes the modes fit the crack as it is now, so that they and the inner unknowns are nearly
  /// independent.
  void fit_modes(const Vector& degradation, Lag lag);
  /// Returns false if it found no way down.
  bool newton_step(const Vector& degradation, Lag lag);
  /// a . A a / 2, which tells how far the body has been moved.
  double far_energy() const;

  /// The inner displacements, and then the amounts of the modes.
  const Vector& unknowns() const { return unknowns_; }
  void displace(const Vector& change, double length = 1);

 private:
  void place_unknowns();
  void respond();
  Vector step_of_modes() const;
  void gather_forces(const Vector& degradation, Vector& forces) const;
  /// Evaluates forces_.
  void balance(const Vector& degradation);
  /// The change of forces_ along a field on the window's rows, from the last balance().
  Vector stiffness_times(const Vector& field, double length, const Vector& degradation);
  double energy(const Vector& degradation) const;
  Vector on_rows(const Vector& whole) const;

  Mechanics& whole_;
  const Mesh& mesh_;
  const Window& window_;
  std::vector<int> nodes_;  ///< the owned ones: first the inner ones, and then the rim
  std::vector<int> rows_;   ///< their unknowns
  int n_inner_rows_ = 0;
  Incidence places_;  ///< of the window's cells at each of nodes_
  std::unique_ptr<SubmatrixSolver> solver_;

  const std::vector<Vector>* whole_modes_ = nullptr;
  int n_modes_ = 0;
  std::vector<Vector> modes_;  ///< on rows_
  Vector probe_lengths_;       ///< by which each may be added to find a derivative
  Vector far_stiffness_;       ///< A
  Vector stiffness_;           ///< of the whole body against the modes
  Vector far_forces_;          ///< b

  Vector start_;  ///< the displacement on rows_, on entering
  Vector unknowns_;
  Vector forces_;  ///< of the window's cells on rows_
  Vector residual_;
  Vector step_;
};

}  // namespace fissura
