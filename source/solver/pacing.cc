#include "fissura/solver/pacing.h"

namespace fissura {
namespace {

/// Of the phase field in a step, in which a crack then advances by about l.
constexpr double aimed_damage = 0.8;
constexpr double tolerated_damage = 0.95;
/// Of Physics::pace: what the next step aims at, and what a step may come to.
constexpr double aimed_pace = 0.9;
constexpr double tolerated_pace = 1.45;
/// After so many, a shorter step is the quicker way.
constexpr int slow_iterations = 200;
constexpr double shortest_share = 2e-3;  // of t

double pace_of_cracks(const System& system, const Vector& from, const Vector& to) {
  return largest_difference(from, to, system.phase_field.space().partition->n_owned()) /
         aimed_damage;
}

std::optional<double> pace_between(const System& system, const State& from, const State& to) {
  std::optional<double> pace;
  for (const auto& physics : system.physics)
    if (const std::optional<double> own = physics->pace(from, to))
      pace = std::max(pace.value_or(0), *own);
  if (!pace) return {};
  return std::max(*pace, pace_of_cracks(system, from.phase_field, to.phase_field));
}

}  // namespace

Pacing::Pacing(const System& system, double end) : from_(system.accepted.load), end_(end) {
  const std::optional<double> pace =
      end > from_ ? pace_between(system, system.earlier, system.accepted) : std::nullopt;
  if (!pace) return;
  if (from_ == 0) {
    double share = 1;
    for (const auto& physics : system.physics) share = std::min(share, physics->first_share());
    shortest_ = std::min(share, shortest_share) * end;
    set_length(share * end);
    return;
  }
  shortest_ = shortest_share * from_;
  // A crack moves in jerks, so one that has hardly moved is no promise.
  const double longest = *pace > 0.1 ? 2 : HUGE_VAL;
  set_length((from_ - system.earlier.load) * std::min(longest, aimed_pace / *pace));
}

/// In equal parts, since a very short last one would be a poor guide to the next.
void Pacing::set_length(double wanted) {
  const double n_parts = std::ceil((end_ - from_) / std::max(wanted, shortest_) - 1e-6);
  length_ = n_parts > 1 ? (end_ - from_) / n_parts : HUGE_VAL;
}

bool Pacing::rejects(const System& system, bool has_converged, int iterations) {
  if (load() - from_ < 1.5 * shortest_) return false;
  const double of_cracks =
      pace_of_cracks(system, system.accepted.phase_field, system.phase_field.values());
  const double pace = has_converged
                          ? pace_between(system, system.accepted, system.state(load())).value_or(0)
                          : of_cracks;
  const bool has_run = of_cracks * aimed_damage > tolerated_damage ||
                       (!has_converged && iterations >= slow_iterations);
  if (pace <= tolerated_pace && !has_run) return false;
  // The phase field ends at 1, however far a crack has run.
  set_length((load() - from_) * (has_run ? 0.4 : aimed_pace / pace));
  return true;
}

}  // namespace fissura
