#include "fissura/mechanics/gradient_products.h"

#include <gtest/gtest.h>

#include "meshes.h"

namespace fissura {
namespace {

/// Against the plain sum over the points. Returns the share of the cells that have a table.
template <int dim, int n_nodes>
double compare_with_quadrature(const Mesh& mesh) {
  using Products = GradientProducts<dim, n_nodes>;
  Products products(mesh);
  products.tabulate();
  double n_tabulated = 0;
  double error = 0;
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
    typename Products::OfCell room;
    const auto& found = products.template of<2 * sizeof(double)>(cell, room);
    n_tabulated += &found != &room ? 1 : 0;
    for (int ab = 0; ab < n_nodes * n_nodes; ++ab)
      for (int ik = 0; ik < dim * dim; ++ik) {
        const int a = ab / n_nodes;
        const int b = ab % n_nodes;
        double sum = 0;
        for (int q = 0; q < mesh.points_per_cell; ++q)
          sum += mesh.weight(cell, q) * mesh.gradient(cell, q, a)[ik / dim] *
                 mesh.gradient(cell, q, b)[ik % dim];
        error = std::max(error, std::abs(found[a][ik / dim][ik % dim][b] - sum));
      }
  }
  EXPECT_LT(error, 1e-12);
  return n_tabulated / mesh.cells.n_local();
}

TEST(GradientProducts, CellsOfARefinedBoxShareTables) {
  EXPECT_EQ((compare_with_quadrature<2, 4>(TestMesh({6, 5}, 2, in_oblique_band).mesh)), 1);
  EXPECT_EQ((compare_with_quadrature<3, 8>(TestMesh({3, 2, 2}, 2, in_oblique_band).mesh)), 1);
}

TEST(GradientProducts, CellsThatDifferSlightlyShareNone) {
  TestMesh grid({40 * mpi::size(), 3});  // more shapes on each rank than there are tables
  for (Point& p : grid.mesh.positions) p[0] += 1e-7 * p[0] * p[0];
  grid.mesh.compute_geometry();
  ASSERT_TRUE(grid.mesh.is_affine);
  EXPECT_LT((compare_with_quadrature<2, 4>(grid.mesh)), 1);
}

TEST(GradientProducts, IrregularCellsHaveNoTable) {
  TestMesh grid({4, 3});
  for (Point& p : grid.mesh.positions) p[0] += 0.3 * p[0] * p[1];
  grid.mesh.compute_geometry();
  EXPECT_EQ((compare_with_quadrature<2, 4>(grid.mesh)), 0);
}

}  // namespace
}  // namespace fissura
