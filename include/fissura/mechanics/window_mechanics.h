// The mechanics inside a window. The body around it is taken as linear, with the stiffness that the
// solver's factor holds, and as in balance. So a Newton step has forces only on the inner nodes,
// and the factor solves for them without the rest (see Focus).
#pragma once

#include "fissura/mechanics/mechanics.h"
#include "fissura/mesh/window.h"

namespace fissura {

/// All functions but the accessors are collective.
class WindowMechanics {
 public:
  static bool can_serve(const Mechanics& whole);

  /// Keeps the references, and one to the solver of the whole.
  WindowMechanics(Mechanics& whole, const Window& window);

  /// In between, only the window's part of the whole is of use.
  void enter(const Vector& degradation);
  void leave();

  /// Returns false if it found no way down.
  bool newton_step(const Vector& degradation, Lag lag);
  /// The work of the rim's added forces on its added displacement, which tells how far the body has
  /// been moved.
  double far_energy() const;

  int n_unknowns() const { return static_cast<int>(rows_.size()); }
  /// The displacements that the steps move.
  const Vector& unknowns();
  /// `change` is zero at fixed unknowns, like any difference of those.
  void displace(const Vector& change, double length = 1);

 private:
  /// Calls `action(i, rows_[i])` for all i, on all threads.
  template <typename Action>
  void for_each_row(const Action& action) const;
  void respond();
  /// Sets forces_ for the nodes from `first` on.
  void gather_forces(const Vector& degradation, int first);
  double energy(const Vector& degradation) const;
  double rim_work(const Vector& step) const;

  Mechanics& whole_;
  const Mesh& mesh_;
  const Window& window_;
  Focus& focus_;
  std::vector<int> nodes_;  ///< the owned ones: first the inner ones, and then the rim
  int n_inner_nodes_ = 0;
  Incidence places_;       ///< of the window's cells at each of nodes_
  std::vector<int> rows_;  ///< of nodes_, and then of the others that the factor reaches

  Vector start_;         ///< the displacement on rows_, on entering
  Vector start_forces_;  ///< and forces_
  Vector unknowns_;
  Vector forces_;  ///< of the window's cells on nodes_
  Vector step_;
};

}  // namespace fissura
