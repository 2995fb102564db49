#include "fissura/solver/window_sweeps.h"

#include <algorithm>
#include <utility>

namespace fissura {
namespace {

/// A front is where the phase field changes by this share of its largest change.
constexpr double front_share = 0.3;
/// A crack outside the window would have to wait, so a change of this share there forbids a sweep.
/// With 0.1, prm/many_cracks.prm took another path than plain iteration on 1 mesh of 14.
constexpr double rival_share = 0.04;
/// A new window takes in all that changes by this share.
constexpr double active_share = 0.03;
/// A new window costs two or three iterations. It is worth that if the change shrinks less.
constexpr double slow_convergence = 0.7;
/// A sweep that changes the phase field less has hardly moved the crack.
constexpr double notable_move = 0.02;
/// Of the change that would pass the test. With 0.5, prm/shear.prm takes 20% fewer iterations in
/// windows than with 0, and prm/l_panel.prm is as close to converged as under plain iteration.
constexpr double margin = 0.5;
/// Iterations without a sweep: after one that hardly helped, and while cracks close and open.
constexpr int short_pause = 5;
constexpr int long_pause = 10;

}  // namespace

void WindowSweeps::start() {
  iteration_ = 0;
  pause_until_ = 0;
  // Most steps are over by the third iteration, but a crack that has just moved will go on.
  stay_until_ = std::exchange(has_moved_, false) ? 2 : 3;
  last_change_ = 1;
  swept_.reset();
}

WindowSweeps::Activity WindowSweeps::activity(const Vector& before, double change) const {
  const PhaseField& phase_field = system_.phase_field;
  Activity found;
  for (int unknown = 0; unknown < static_cast<int>(before.size()); ++unknown) {
    const double share = std::abs(phase_field.values()[unknown] - before[unknown]) / change;
    if (share > front_share) {
      found.fronts.push_back(phase_field.space().positions[unknown]);
      found.has_left = found.has_left || !window_ || !window_->is_central(unknown);
    } else if (share > rival_share && window_ && !window_->holds(unknown)) {
      found.has_rivals = true;
    }
  }
  found.has_left = mpi::any(found.has_left);
  found.has_rivals = mpi::any(found.has_rivals);
  return found;
}

std::vector<char> WindowSweeps::active_cells(const Vector& before, double change) const {
  const PhaseFieldSpace& space = system_.phase_field.space();
  const Vector& values = system_.phase_field.values();
  std::vector<char> is_active(system_.mesh.cells.n_owned());
  for (int k = 0; k < system_.mesh.cells.n_owned() * space.width; ++k)
    if (const std::size_t unknown = space.unknowns[k];
        unknown < before.size() &&
        std::abs(values[unknown] - before[unknown]) > active_share * change)
      is_active[k / space.width] = 1;
  return is_active;
}

bool WindowSweeps::place_window(const Vector& before, double change, bool may_move) {
  if ((!window_ && !may_move) || change == 0) return false;
  Activity found = activity(before, change);
  if ((found.has_left || found.has_rivals) && may_move) {
    if (auto moved = WindowIteration::around(found.fronts, active_cells(before, change), system_)) {
      window_ = std::move(moved);
      found = activity(before, change);
    }
    if (found.has_left || found.has_rivals) stay_until_ = iteration_ + 3 + iteration_ / 8;
  }
  // A second step of the phase field may undo the first, and so leave no front at all.
  return window_ && !found.has_left && !found.has_rivals;
}

bool WindowSweeps::sweep(const Vector& before, double change, bool is_careful) {
  Mechanics& mechanics = system_.mechanics;
  if (system_.problem.has(Trait::inelastic) || system_.problem.has(Trait::frictional) ||
      !WindowMechanics::can_serve(mechanics))
    return false;
  ++iteration_;
  if (mechanics.was_cut_short()) pause(long_pause);
  const double last_change = std::exchange(last_change_, change);
  bool is_slow = change > slow_convergence * last_change;
  if (const auto swept = std::exchange(swept_, std::nullopt)) {
    const bool has_moved = swept->moved > notable_move;
    has_moved_ |= has_moved;
    if (swept->end == WindowIteration::End::stuck) pause(long_pause);
    if (!has_moved && change > last_change) pause(short_pause);
    // Unless the crack is running, this iteration has mostly mended the window's rim.
    if (!has_moved || swept->end != WindowIteration::End::cut_short) return false;
    is_slow = true;
  }
  if (change > WindowIteration::fastest_change) pause(short_pause);
  if (iteration_ < pause_until_ ||
      !place_window(before, change, is_slow && iteration_ >= stay_until_))
    return false;
  const Vector& degradation = system_.phase_field.degradation();
  const double energy = mechanics.elastic_energy(degradation);
  swept_ = window_->sweep(change, energy, is_careful, margin * std::min(change, passing_change_));
  return true;
}

}  // namespace fissura
