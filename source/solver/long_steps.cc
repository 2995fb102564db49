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

}  // namespace

void keep_from_breaking(Vector& guess, const Vector& safe, int n) {
#pragma omp parallel for simd
  for (int i = 0; i < n; ++i) guess[i] = std::min(guess[i], std::max(safe[i], (1 + safe[i]) / 2));
}

LongSteps::LongSteps(int n, int n_follower)
    : n_(n), follows_(mpi::any(n_follower > 0)), mixing_(n, n_follower), next_(n), previous_(n) {}

void LongSteps::start() {
  interrupt();
  stalls_.start();
  probing_ = {};
  is_careful_ = false;
}

void LongSteps::interrupt() {
  mixing_.clear();
  n_recorded_ = 0;
  last_update_ = std::numeric_limits<double>::infinity();
  was_running_ = false;
}

bool LongSteps::runs_with_care(double change) const { return is_careful_ && change > fast_update; }

void LongSteps::record(const Vector& before, const Vector& image, const Vector& follower) {
  const double update = mixing_.record(before, image);
  if (follows_) mixing_.record_follower(follower);
  ++n_recorded_;
  is_shrinking_ = update < last_update_;
  last_update_ = update;
  is_plain_ = stalls_.record(before, update, n_);
}

LongSteps::Step LongSteps::lengthen(const Vector& before, const Vector& image, double change) {
  // In the hybrid form plain steps can swing between two states for ever. Half steps cannot.
  if (is_plain_) return plain_step(before, image, n_stalls() < 3 ? 0 : 0.5);
  const bool is_fast = change > fast_update;
  const bool probes = !is_fast && probing_.take_step();
  const double along = is_shrinking_ && !is_fast && !probes ? mixing_.mix(before, next_) : 0;
  probing_.record(along);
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

}  // namespace fissura
