// Where the wall time goes, for summary.json and the benchmarks.
#pragma once

#include <array>
#include <chrono>

namespace fissura {

enum class Phase {
  setup,
  mechanics_assembly,
  mechanics_solve,
  phase_field_assembly,
  phase_field_solve,
  coupling,
  refinement,
  output,
  further_physics
};
inline constexpr std::array<const char*, 9> phase_names = {"setup",
                                                           "mechanics_assembly",
                                                           "mechanics_solve",
                                                           "phase_field_assembly",
                                                           "phase_field_solve",
                                                           "coupling",
                                                           "refinement",
                                                           "output",
                                                           "further_physics"};

/// Wall-clock seconds since the first call.
inline double wall_time() {
  static const auto start = std::chrono::steady_clock::now();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// Charges its lifetime to a phase. An inner timer pauses the outer one, so the phases add up.
class Timer {
 public:
  explicit Timer(Phase phase) : outer_(current_) { switch_to(phase); }
  ~Timer() { switch_to(outer_); }
  Timer(const Timer&) = delete;
  Timer& operator=(const Timer&) = delete;

  static const std::array<double, phase_names.size()>& seconds() {
    switch_to(current_);
    return seconds_;
  }

 private:
  static void switch_to(Phase phase) {
    const double now = wall_time();
    seconds_[static_cast<int>(current_)] += now - since_;
    since_ = now;
    current_ = phase;
  }

  Phase outer_;
  inline static Phase current_ = Phase::setup;
  inline static double since_ = 0;
  inline static std::array<double, phase_names.size()> seconds_{};
};

}  // namespace fissura
