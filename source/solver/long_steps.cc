#include "fissura/solver/long_steps.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace fissura {
namespace {

// These numbers change the way, and not the test that ends it.

/// A crack whose update exceeds this is on its way from cell to cell. Long steps would choose other
/// cells than plain ones, and carry it past arrests. `scripts/benchmark same_answer` counts that.
constexpr double fast_update = 0.01;
/// For a slower one that is leaving its equilibrium.
constexpr double over_relaxation = 1.5;
constexpr double momentum = 0.5;
/// Of its last step, by which the displacement goes on while the crack runs. An old factor's error
/// is a share of what is left to solve, and would steer the crack too.
constexpr double continued_share = 0.8;

// The rest are safeguards, set by judgement. The test solvers.Acceleration holds them to the
// failure steps of plain iteration.

/// Mixing that reaches further than this many plain steps shows a state close to instability. A
/// lower limit, or more probing, costs iterations in stable steps. Less lets a failure come late.
constexpr double near_instability = 4;
constexpr int n_probing_steps = 4;
/// A shorter period takes a crack that only pauses for a stall, and a longer one wastes iterations.
constexpr int stall_period = 30;

}  // namespace

void keep_from_breaking(Vector& guess, const Vector& safe, int n) {
#pragma omp parallel for simd
  for (int i = 0; i < n; ++i) guess[i] = std::min(guess[i], std::max(safe[i], (1 + safe[i]) / 2));
}

LongSteps::LongSteps(int n, int n_follower)
    : n_(n),
      follows_(mpi::any(n_follower > 0)),
      mixing_(n, n_follower),
      next_(n),
      previous_(n),
      landmark_(n) {}

void LongSteps::start() {
  interrupt();
  iteration_ = 0;
  plain_until_ = 0;
  n_stalls_ = 0;
  furthest_reach_ = 0;
  probing_steps_left_ = 0;
  has_probed_ = false;
  is_careful_ = false;
}

void LongSteps::interrupt() {
  mixing_.clear();
  n_recorded_ = 0;
  last_update_ = std::numeric_limits<double>::infinity();
  was_running_ = false;
}

bool LongSteps::runs_with_care(double change) const { return is_careful_ && change > fast_update; }

bool LongSteps::is_probing() {
  if (furthest_reach_ > near_instability && !has_probed_) {
    // Mixing gets here in so few steps that an unstable mode has had no time to grow, as it
    // would under plain iteration. The state has to survive steps that amplify such modes.
    has_probed_ = true;
    probing_steps_left_ = n_probing_steps;
  }
  return probing_steps_left_ > 0;
}

void LongSteps::record(const Vector& before, const Vector& image, const Vector& follower) {
  const double update = mixing_.record(before, image);
  if (follows_) mixing_.record_follower(follower);
  ++n_recorded_;
  is_shrinking_ = update < last_update_;
  last_update_ = update;
  is_plain_ = has_stalled(before, update);
}

LongSteps::Step LongSteps::lengthen(const Vector& before, const Vector& image, double change) {
  // In the hybrid form plain steps can swing between two states for ever. Half steps cannot.
  if (is_plain_) return plain_step(before, image, n_stalls_ < 3 ? 0 : 0.5);
  const bool is_fast = change > fast_update;
  const bool probes = !is_fast && probing_steps_left_ > 0;
  if (probes) --probing_steps_left_;
  const double along = is_shrinking_ && !is_fast && !probes ? mixing_.mix(before, next_) : 0;
  furthest_reach_ = std::max(furthest_reach_, along);
  const bool is_running = !(along > 0);
  if (is_running && is_careful_ && !probes) return plain_step(before, image, 0);
  const Vector* follower_change = nullptr;
  if (follows_ && (is_running ? was_running_ : n_recorded_ > 1))
    follower_change =
        is_running ? &mixing_.continued_follower(continued_share) : &mixing_.mixed_follower();
  if (is_running) {
    // If the crack runs, mixing would pull it back to the equilibrium that it is leaving.
    mixing_.restart();
    const double length = is_fast ? 1 : over_relaxation;
    const double carried = was_running_ && !is_fast ? momentum : 0;
#pragma omp parallel for simd
    for (int i = 0; i < n_; ++i)
      next_[i] = before[i] + length * (image[i] - before[i]) + carried * (before[i] - previous_[i]);
  }
  was_running_ = is_running;
  assign(previous_, before, n_);
  keep_from_breaking(next_, image, n_);
  return {next_, follower_change};
}

LongSteps::Step LongSteps::plain_step(const Vector& before, const Vector& image, double kept) {
  was_running_ = false;
  mixing_.restart();
#pragma omp parallel for simd
  for (int i = 0; i < n_; ++i) next_[i] = kept * before[i] + (1 - kept) * image[i];
  return {next_, nullptr};
}

/// The iteration has stalled if, over a period, the update has not fallen and the phase field has
/// moved less than plain steps would have taken it.
bool LongSteps::has_stalled(const Vector& before, double update) {
  if (iteration_ % stall_period == 0) {
    add(landmark_, -1, before, n_);
    const double moved = std::sqrt(dot(landmark_, landmark_, n_));
    if (iteration_ > plain_until_ && smallest_ > 0.5 * smallest_before_ && moved < 0.3 * path_) {
      plain_until_ = iteration_ + std::max(stall_period, iteration_ / 4);
      ++n_stalls_;
    }
    smallest_before_ = iteration_ == 0 ? update : smallest_;
    smallest_ = update;
    path_ = 0;
    assign(landmark_, before, n_);
  }
  path_ += update;
  smallest_ = std::min(smallest_, update);
  return iteration_++ < plain_until_;
}

}  // namespace fissura
