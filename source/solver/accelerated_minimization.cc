#include "fissura/phase_field/prescribed_cracks.h"
#include "fissura/solver/coupling.h"
#include "fissura/solver/long_steps.h"
#include "fissura/solver/window_sweeps.h"

namespace fissura {
namespace {

/// Extrapolation saves iterations while the fields change smoothly. It would overshoot where it
/// changes the phase field by more than this, or reaches further than so many of the last step.
constexpr double largest_extrapolated_change = 0.05;
constexpr double longest_extrapolation = 2.5;

/// Alternate minimization with cheaper iterations, and fewer of them. doc/solvers.md explains it.
class AcceleratedMinimization : public Coupling {
 public:
  AcceleratedMinimization(System& system, const ConvergenceTest& test, const CrackGoal& goal)
      : system_(system),
        mechanics_(system.mechanics),
        phase_field_(system.phase_field),
        test_(test),
        goal_(goal),
        n_(phase_field_.space().partition->n_owned()),
        steps_(n_, mechanics_.stiffness().can_age() ? system.mesh.dim * system.mesh.nodes.n_owned()
                                                    : 0),
        windows_(system),
        before_(n_) {}

  void predict(double load) override {
    const State& last = system_.accepted;
    const State& earlier = system_.earlier;
    guess_.load = load;
    const double ratio =
        last.load == earlier.load ? 0 : (load - last.load) / (last.load - earlier.load);
    if (ratio > 0 &&
        ratio * largest_difference(last.phase_field, earlier.phase_field, n_) <
            largest_extrapolated_change &&
        ratio < longest_extrapolation) {
      extrapolate(earlier.displacement, last.displacement, ratio, guess_.displacement);
      extrapolate(earlier.phase_field, last.phase_field, ratio, guess_.phase_field);
      keep_from_breaking(guess_.phase_field, last.phase_field, n_);
    } else {
      assign(guess_.displacement, last.displacement);
      assign(guess_.phase_field, last.phase_field);
      if (std::abs(load) < 3 * std::abs(last.load))
        for (double& value : guess_.displacement) value *= load / last.load;
    }
    // A metal goes on flowing where it last did, and unloads elastically.
    if (mechanics_.is_nonlinear())
      extrapolate(earlier.displacement, last.displacement,
                  ratio > 0 && ratio < longest_extrapolation ? ratio : 0, guess_.displacement);
    system_.set_state(guess_);
  }

  void start() override {
    // An inexact step from a poor guess would strain, and so damage, the cells at the supports.
    settle_mechanics(system_, test_, stiffness_lag);
    steps_.start();
    windows_.start();
    last_change_ = 0;
  }

  Progress iterate() override {
    // Rounding decides when a symmetric state tips. In single precision the factor's is 20 times as
    // large, and the body would fail early.
    if (mechanics_.stiffness().keeps_symmetry() && has_broken_a_cell()) {
      windows_.drop_window();
      system_.give_up_symmetry();
    }
    step_mechanics();
    const double of_physics = system_.correct_physics(&Physics::follow_mechanics);
    assign(before_, phase_field_.values(), n_);
    Progress progress{step_phase_field(system_, phase_field_lag, goal_), {}};
    if (std::max(progress.change, of_physics) < test_.tolerance && !steps_.is_probing()) {
      // Where the forces have lately been the last to pass, they can spare the second step.
      const bool is_doubtful = progress.change >= passing_change_;
      if (is_doubtful) progress.forces = mechanics_.balance(phase_field_.degradation());
      if (!is_doubtful || test_.passes(progress)) progress = step_phase_field_again();
      passing_change_ = test_.passing_change(progress);
      windows_.aim_below(passing_change_);
      if (test_.passes(progress)) return progress;
    }
    last_change_ = progress.change;
    accelerate(progress.change);
    return {std::max(progress.change, of_physics), mechanics_.balance(phase_field_.degradation()),
            false, windows_.last_iterations()};
  }

 private:
  static void extrapolate(const Vector& earlier, const Vector& last, double ratio, Vector& next) {
    next.resize(last.size());
#pragma omp parallel for simd
    for (std::size_t i = 0; i < last.size(); ++i)
      next[i] = last[i] + ratio * (last[i] - earlier[i]);
  }

  /// The test is that of a plain iteration, which solves for the phase field in full. A second
  /// step comes close, and its size bounds the error that is left.
  Progress step_phase_field_again() {
    const double error = step_phase_field(system_, phase_field_lag, goal_);
    return {largest_difference(phase_field_.values(), before_, n_) + error,
            mechanics_.balance(phase_field_.degradation())};
  }

  bool has_broken_a_cell() const {
    const Vector& now = phase_field_.values();
    const Vector& accepted = system_.accepted.phase_field;
    int n_broken = 0;
#pragma omp parallel for simd reduction(+ : n_broken)
    for (int i = 0; i < n_; ++i)
      n_broken += static_cast<int>(now[i] >= broken_phase_field) &
                  static_cast<int>(accepted[i] < broken_phase_field);
    return mpi::any(n_broken > 0);
  }

  Lag mechanics_lag() const {
    if (steps_.is_stalled()) return {};
    if (steps_.runs_with_care(last_change_)) return careful_lag;
    return last_change_ > WindowIteration::fastest_change ? running_lag : stiffness_lag;
  }

  /// Where broken cells close, the line search cuts a step so short that it only finds out which.
  /// The phase field would have nothing new to answer to.
  void step_mechanics() {
    constexpr int most_repeats = 10;
    const Vector& degradation = phase_field_.degradation();
    const Lag lag = mechanics_lag();
    mechanics_.newton_step(degradation, lag);
    // Long steps press a crack's faces into each other. They then gain nothing, and steer it.
    if (mechanics_.was_cut()) steps_.take_care();
    for (int repeat = 0; repeat < most_repeats && mechanics_.was_cut_short(); ++repeat) {
      mechanics_.balance(degradation);
      mechanics_.newton_step(degradation, lag);
    }
  }

  void accelerate(double change) {
    // Where t moves, it is the displacement for a unit of t that follows the phase field.
    const double scale = goal_ ? mechanics_.load() - goal_->origin() : 1;
    if (goal_) {
      unit_displacement_ = mechanics_.displacement();
      for (double& value : unit_displacement_) value /= scale;
    }
    steps_.record(before_, phase_field_.values(),
                  goal_ ? unit_displacement_ : mechanics_.displacement());
    if (!goal_ && steps_.n_stalls() == 0 && windows_.sweep(before_, change, steps_.is_careful()))
      return steps_.interrupt();
    const LongSteps::Step step = steps_.lengthen(before_, phase_field_.values(), change);
    phase_field_.set_values(step.phase_field);
    if (step.follower_change != nullptr && mechanics_.ages(mechanics_lag()))
      mechanics_.displace(*step.follower_change, scale);
  }

  System& system_;
  Mechanics& mechanics_;
  PhaseField& phase_field_;
  const ConvergenceTest& test_;
  const CrackGoal& goal_;
  int n_;
  LongSteps steps_;
  WindowSweeps windows_;
  double last_change_ = 0;
  double passing_change_ = test_.tolerance;
  State guess_;
  Vector before_;
  Vector unit_displacement_;
};

}  // namespace

std::unique_ptr<Coupling> make_accelerated_minimization(System& system, const ConvergenceTest& test,
                                                        const CrackGoal& goal) {
  return std::make_unique<AcceleratedMinimization>(system, test, goal);
}

}  // namespace fissura
