// How much the linear solvers' kernels do in their time, for summary.json and the benchmarks.
#pragma once

#include <array>

#include <utility>

#include "fissura/base/mpi.h"
#include "fissura/base/timer.h"

namespace fissura {

/// The work of a factorization is in floating-point operations, and that of the others in bytes.
enum class Kernel { factorization, substitution, smoothing, scalar_solve, cell_loops };
inline constexpr std::array<const char*, 5> kernel_names = {
    "factorization", "substitution", "smoothing", "scalar_solve", "cell_loops"};

/// Charges some work, and its own lifetime, to a kernel. Not for use inside a parallel region.
class Meter {
 public:
  struct Reading {
    double work;
    double seconds;
  };

  Meter(Kernel kernel, double work) : reading_(readings_[static_cast<int>(kernel)]) {
    reading_.work += work;
  }
  ~Meter() { reading_.seconds += wall_time() - start_; }
  Meter(const Meter&) = delete;
  Meter& operator=(const Meter&) = delete;

  static const std::array<Reading, kernel_names.size()>& readings() { return readings_; }

  /// Collective. Ranks wait for each other, so a *round* takes as long as its busiest one.
  static void end_round() {
    constexpr double operations_per_byte = 2;  // that take the same time
    double work = readings_[0].work / operations_per_byte;
    for (std::size_t i = 1; i < readings_.size(); ++i) work += readings_[i].work;
    of_busiest_ += mpi::max(work - std::exchange(of_rounds_, work));
  }
  /// Collective. The work of each round's busiest rank, over the mean.
  static double imbalance() {
    const double mean = mpi::sum(of_rounds_) / mpi::size();
    return mean > 0 ? of_busiest_ / mean : 1;
  }

 private:
  Reading& reading_;
  double start_ = wall_time();
  inline static std::array<Reading, kernel_names.size()> readings_{};
  inline static double of_rounds_ = 0;
  inline static double of_busiest_ = 0;
};

}  // namespace fissura
