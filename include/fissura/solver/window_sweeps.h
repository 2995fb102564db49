// While a crack advances, nearly all change is at its front. A *sweep* iterates in a window around
// the front alone, between two iterations on the whole body. Those correct it and decide on
// convergence.
#pragma once

#include "fissura/solver/window_iteration.h"

namespace fissura {

/// All functions are collective.
class WindowSweeps {
 public:
  /// Keeps the reference.
  explicit WindowSweeps(System& system) : system_(system) {}

  /// At the start of a load step.
  void start();
  /// After each iteration on the whole body, which took the phase field from `before` and changed
  /// it by at most `change`. Returns whether a sweep was worth it. See LongSteps::take_care().
  bool sweep(const Vector& before, double change, bool is_careful = false);
  /// Those of the sweep that has just been made, if any.
  int last_iterations() const { return swept_ ? swept_->iterations : 0; }
  /// Sweeps need not go far beyond the change at which the whole body would meet its test.
  void aim_below(double passing_change) { passing_change_ = passing_change; }
  /// Before the mechanics drops its solver, which the window uses.
  void drop_window() { window_.reset(); }

 private:
  struct Activity {
    std::vector<Point> fronts;  ///< of this rank
    bool has_left = false;      ///< a front, the middle of the window
    bool has_rivals = false;    ///< the phase field also changes outside it
  };
  Activity activity(const Vector& before, double change) const;
  std::vector<char> active_cells(const Vector& before, double change) const;
  bool place_window(const Vector& before, double change, bool may_move);
  void pause(int iterations) { pause_until_ = std::max(pause_until_, iteration_ + iterations); }

  System& system_;
  std::unique_ptr<WindowIteration> window_;
  std::optional<WindowIteration::Sweep> swept_;  ///< after the iteration before
  double last_change_ = 0;
  double passing_change_ = 0;
  bool has_moved_ = false;  ///< the crack, in any sweep since start()
  int iteration_ = 0;
  int pause_until_ = 0;
  int stay_until_ = 0;
};

}  // namespace fissura
