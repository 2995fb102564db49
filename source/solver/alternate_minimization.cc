#include "fissura/solver/coupling.h"

namespace fissura {
namespace {

/// The paper's algorithm (section 3.2): solve for the displacement, then for the phase field.
class AlternateMinimization : public Coupling {
 public:
  AlternateMinimization(System& system, const CrackGoal& goal) : system_(system), goal_(goal) {}

  void predict(double load) override {
    system_.set_state({load, system_.accepted.displacement, system_.accepted.phase_field});
  }

  void start() override { system_.mechanics.balance(system_.phase_field.degradation()); }

  Progress iterate() override {
    Mechanics& mechanics = system_.mechanics;
    PhaseField& phase_field = system_.phase_field;
    mechanics.newton_step(phase_field.degradation(), {});
    const double of_physics = system_.correct_physics(&Physics::follow_mechanics);
    const double change = step_phase_field(system_, {}, goal_);
    return {std::max(change, of_physics), mechanics.balance(phase_field.degradation())};
  }

 private:
  System& system_;
  const CrackGoal& goal_;
};

}  // namespace

std::unique_ptr<Coupling> make_alternate_minimization(System& system, const CrackGoal& goal) {
  return std::make_unique<AlternateMinimization>(system, goal);
}

}  // namespace fissura
