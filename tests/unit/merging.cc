#include <gtest/gtest.h>

#include "fissura/system/stored_fields.h"
#include "meshes.h"

namespace fissura {
namespace {

double ramp(const Point& p) { return 1 + 2 * p[0] - 3 * p[1] + 5 * p[2]; }

/// A mesh that is refined in a band, with a linear field on its nodes and another in its cells.
struct RefinedBand {
  RefinedBand(const CoarseMesh& coarse, int levels) : forest(make_forest(coarse, 0)) {
    mesh = forest->build_mesh();
    n_coarse = mesh.cells.n_global();
    for (int level = 0; level < levels; ++level) {
      std::vector<char> flags(mesh.cells.n_owned());
      for (std::size_t cell = 0; cell < flags.size(); ++cell)
        flags[cell] = static_cast<char>(in_oblique_band(mesh.centroids[cell]));
      CellRows nothing;
      forest->refine(flags, nothing, {}, HUGE_VAL);
      mesh = forest->build_mesh();
    }
  }

  /// The cells beyond this x. Both fields have to come through exactly, and the mesh has to keep
  /// the unit body's surface, which it would not if it no longer conformed.
  void merge_beyond(double x) {
    Vector at_nodes(mesh.nodes.n_local());
    Vector in_cells(mesh.cells.n_local());
    Vector sizes(mesh.cells.n_owned());
    std::transform(mesh.positions.begin(), mesh.positions.end(), at_nodes.begin(), ramp);
    std::transform(mesh.centroids.begin(), mesh.centroids.end(), in_cells.begin(), ramp);
    for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
      sizes[cell] = mesh.centroids[cell][0] > x ? 10 : 0;
    const StoredField nodal{"at_nodes", Place::node};
    const StoredField cellwise{"in_cells"};
    CellRows rows = pack(mesh, {{nodal, &at_nodes, nullptr}, {cellwise, &in_cells, nullptr}});
    EXPECT_GT(forest->count_mergeable(sizes), 0);
    forest->merge(sizes, rows);
    mesh = forest->build_mesh();
    at_nodes.assign(mesh.nodes.n_local(), 0);
    in_cells.assign(mesh.cells.n_local(), 0);
    unpack(mesh, rows, {{nodal, &at_nodes, nullptr}, {cellwise, &in_cells, nullptr}});
    double error = 0;
    double surface = 0;
    for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
      error += std::abs(in_cells[cell] - ramp(mesh.centroids[cell]));
      for (int a = 0; a < mesh.nodes_per_cell; ++a)
        error += std::abs(at_nodes[mesh.node(cell, a)] - ramp(mesh.positions[mesh.node(cell, a)]));
      for (int face = 0; face < mesh.faces_per_cell(); ++face)
        surface += mesh.is_boundary({cell, face}) ? mesh.face_geometry({cell, face}).area : 0;
    }
    EXPECT_LT(mpi::sum(error), 1e-9);
    EXPECT_NEAR(mpi::sum(surface), 2 * mesh.dim, 1e-9);
  }

  double count_before(double x) const {
    return mpi::sum(static_cast<double>(
        std::count_if(mesh.centroids.begin(), mesh.centroids.begin() + mesh.cells.n_owned(),
                      [&](const Point& centroid) { return centroid[0] <= x; })));
  }

  std::unique_ptr<Forest> forest;
  Mesh mesh;
  GlobalIndex n_coarse;
};

TEST(Merging, UndoesTheSplitsThatItMayAndKeepsLinearFields) {
  for (const int dim : {2, 3})
    for (const bool has_simplices : {false, true}) {
      const CoarseMesh coarse =
          has_simplices ? shaken_simplices(dim, 4) : TestMesh(std::vector<int>(dim, 4)).coarse;
      RefinedBand band(coarse, has_simplices ? 6 : 3);
      const GlobalIndex n_refined = band.mesh.cells.n_global();
      const double n_kept = band.count_before(0.25);
      band.merge_beyond(0.5);
      EXPECT_LT(band.mesh.cells.n_global(), n_refined);
      EXPECT_EQ(band.count_before(0.25), n_kept);
      band.merge_beyond(-1);
      EXPECT_EQ(band.mesh.cells.n_global(), band.n_coarse);
    }
}

}  // namespace
}  // namespace fissura
