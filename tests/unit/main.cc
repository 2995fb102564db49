#include <gtest/gtest.h>

#include "fissura/base/machine.h"
#include "fissura/base/mpi.h"
#include "fissura/base/threads.h"

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  const fissura::Libraries libraries;
  fissura::set_blas_threads(1);
  return fissura::mpi::any(RUN_ALL_TESTS() != 0) ? 1 : 0;
}
