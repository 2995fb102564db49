#include "fissura/linear/dense_front.h"

#include <gtest/gtest.h>
#include <omp.h>

#include <cmath>

namespace fissura::dense {
namespace {

/// min(i, j) + 1 is L L' with ones in all of L. So its Schur complement is itself, less k.
template <typename Real>
struct Eliminated {
  Eliminated(int m, int k, int n_threads)
      : panels(factor_size(n_packs(m), k)), complement(complement_size(n_packs(m), k)) {
    std::vector<PackOf<Real>> front(triangle_size(n_packs(m)));
    std::atomic<int> n_finished = 0;
#pragma omp parallel num_threads(n_threads)
    {
      const Team team{omp_get_thread_num(), omp_get_num_threads(), &n_finished};
      const RowRange range(m, k, team);
      for (int row = range.first; row < std::min(m, range.last); ++row)
        for (int column = 0; column <= row; ++column)
          front[triangle_size(row / pack_size) + column][row % pack_size] =
              static_cast<Real>(column + 1);
      EXPECT_TRUE(eliminate(m, k, front.data(), team, range, panels.data(), complement.data()));
    }
  }

  std::vector<Pack> panels;
  std::vector<PackOf<Real>> complement;
};

template <typename Real>
void check_teams() {
  for (const auto& [m, k] : {std::pair{9, 3}, {131, 2}, {131, 44}, {160, 128}, {203, 203}})
    for (const int n_threads : {1, 2, 3, 7}) {
      const Eliminated<Real> shared(m, k, n_threads);
      double error = 0;
      for (int row = k; row < m; ++row)
        for (int j = 0; j <= row - k; ++j)
          error +=
              std::abs(shared.complement[complement_size(row / pack_size, k) + j][row % pack_size] -
                       (j + 1.0));
      EXPECT_EQ(error, 0) << m << " rows, " << k << " pivots, " << n_threads << " threads";
      EXPECT_TRUE(shared.panels == Eliminated<Real>(m, k, 1).panels);
    }
}

TEST(DenseFront, AnyTeamGivesTheSchurComplementAndTheSamePanels) {
  check_teams<float>();
  check_teams<double>();
}

}  // namespace
}  // namespace fissura::dense
