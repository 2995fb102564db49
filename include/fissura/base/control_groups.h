// What Slurm or a container allows this process, through Linux's control groups.
#pragma once

#include <limits>

#include "fissura/base/file.h"

namespace fissura {

struct Allowance {
  double memory = std::numeric_limits<double>::infinity();  ///< in bytes
  double cores = std::numeric_limits<double>::infinity();   ///< processor time per wall time
};

/// The tightest limits on the process's group and on those above it, in versions 1 and 2. `root` is
/// where /proc and /sys are.
Allowance read_allowance(const Path& root = "/");

}  // namespace fissura
