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
/// A new window costs two or three iterations. It is worth that if the change shrinks less.
constexpr double slow_convergence = 0.7;
/// With 2 the window models the body too poorly, and 7 save nothing.
constexpr std::size_t n_modes = 4;
static_assert(n_modes <= WindowMechanics::most_modes);
/// A sweep that changes the phase field less teaches nothing new about the body.
constexpr double notable_move = 0.02;
/// Iterations without a sweep: after one that hardly helped, and while cracks close and open.
constexpr int short_pause = 5;
constexpr int long_pause = 10;

}  // namespace

void WindowSweeps::start() {
  iteration_ = 0;
  pause_until_ = 0;
  stay_until_ = 3;  // most steps are over by then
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

bool WindowSweeps::place_window(const Vector& before, double change, bool may_move) {
  if ((!window_ && !may_move) || change == 0) return false;
  Activity found = activity(before, change);
  if (found.has_left && may_move) {
    if (auto moved = WindowIteration::around(found.fronts, system_)) {
      window_ = std::move(moved);
      has_new_modes_ = true;
      found = activity(before, change);
    }
    if (found.has_left || found.has_rivals) stay_until_ = iteration_ + 3 + iteration_ / 8;
  }
  // A second step of the phase field may undo the first, and so leave no front at all.
  return window_ && !found.has_left && !found.has_rivals;
}

void WindowSweeps::learn_mode() {
  const int n = system_.mesh.dim * system_.mesh.nodes.n_owned();
  Vector mode(n);
  assign(mode, system_.mechanics.displacement(), n);
  add(mode, -1, displacement_, n);
  if (!(dot(mode, mode, n) > 0)) return;
  modes_.insert(modes_.begin(), std::move(mode));
  modes_.resize(std::min(modes_.size(), n_modes));
  has_new_modes_ = true;
}

bool WindowSweeps::sweep(const Vector& before, double change) {
  Mechanics& mechanics = system_.mechanics;
  if (!WindowMechanics::can_serve(mechanics)) return false;
  ++iteration_;
  if (mechanics.last_length() < 0.2) pause(long_pause);
  const double last_change = std::exchange(last_change_, change);
  bool is_slow = change > slow_convergence * last_change;
  if (const auto swept = std::exchange(swept_, std::nullopt)) {
    const bool has_moved = swept->moved > notable_move;
    if (has_moved || modes_.size() < 2) learn_mode();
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
  mechanics.balance(degradation);
  const double energy = mechanics.elastic_energy(degradation);
  displacement_ = mechanics.displacement();
  if (std::exchange(has_new_modes_, false)) window_->set_modes(modes_);
  swept_ = window_->sweep(change, energy);
  return true;
}

}  // namespace fissura
