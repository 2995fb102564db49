// How much the linear solvers' kernels do in their time, for summary.json and the benchmarks.
#pragma once

#include <array>

#include "fissura/base/timer.h"

namespace fissura {

/// The work of a factorization is in floating-point operations, and that of the others in bytes.
enum class Kernel { factorization, substitution, smoothing };
inline constexpr std::array<const char*, 3> kernel_names = {"factorization", "substitution",
                                                            "smoothing"};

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

 private:
  Reading& reading_;
  double start_ = wall_time();
  inline static std::array<Reading, kernel_names.size()> readings_{};
};

}  // namespace fissura
