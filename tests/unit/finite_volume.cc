#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "fissura/phase_field/phase_field.h"
#include "meshes.h"

namespace fissura {
namespace {

const LinearSolverSettings direct{LinearSolverKind::direct, false};

template <typename Function>
Vector at_centroids(const Mesh& mesh, const Function& function) {
  Vector values(mesh.cells.n_local());
  std::transform(mesh.centroids.begin(), mesh.centroids.end(), values.begin(), function);
  return values;
}

/// The flux out of each owned cell.
Vector outflow(PhaseFieldSpace& space, Vector phi) {
  Vector flux(space.matrix->n_rows());
  space.matrix->values = space.diffusion;
  space.matrix->multiply(phi, flux);
  return flux;
}

double manufactured_error(int n) {
  const TestMesh grid({n, n});
  const CellMaterials materials = grid.uniform({1, 0, 1, 0.2});
  const auto exact = [](const Point& p) {
    return 0.5 + 0.1 * std::cos(pi * p[0]) * std::cos(pi * p[1]);
  };
  // 2 (1 - phi) H = Gc (phi / l - l laplace phi)
  const auto energy = [&](const Point& p) {
    return (exact(p) / 0.2 + 0.2 * 2 * pi * pi * (exact(p) - 0.5)) / (2 * (1 - exact(p)));
  };
  const PhaseFieldSettings settings;
  PhaseField field(grid.mesh, grid.coarse, problem_with({}).fracture, materials, settings, direct);
  field.initialize();
  field.newton_step(at_centroids(grid.mesh, energy), {});
  double sum = 0;
  for (int cell = 0; cell < grid.mesh.cells.n_owned(); ++cell)
    sum += grid.mesh.volumes[cell] *
           std::pow(field.values()[cell] - exact(grid.mesh.centroids[cell]), 2);
  return std::sqrt(mpi::sum(sum));
}

TEST(FiniteVolumes, ConvergeAtSecondOrderOnSquares) {
  const std::array errors = {manufactured_error(8), manufactured_error(16), manufactured_error(32)};
  EXPECT_NEAR(std::log2(errors[0] / errors[1]), 2, 0.05);
  EXPECT_NEAR(std::log2(errors[1] / errors[2]), 2, 0.02);
}

TEST(FiniteVolumes, FluxIsExactAcrossAJumpInToughness) {
  const TestMesh grid({6, 3});
  const Mesh& mesh = grid.mesh;
  CellMaterials materials{{{1, 0, 1, 1}, {1, 0, 7, 1}}, {}};
  for (const Point& centroid : mesh.centroids)
    materials.kind_of_cell.push_back(centroid[0] > 0.5 ? 1 : 0);
  PhaseFieldSpace space =
      make_finite_volume_space(mesh, CrackDensity(), materials, {}, Flux::two_point);
  // A unit flux along -x: the slope is 1 / (Gc l) on either side.
  const Vector flux = outflow(space, at_centroids(mesh, [](const Point& p) {
                                return (p[0] - 0.5) / (p[0] > 0.5 ? 7 : 1);
                              }));
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    const double x = mesh.centroids[cell][0];
    EXPECT_NEAR(flux[cell], x < 0.1 ? -1.0 / 3 : x > 0.9 ? 1.0 / 3 : 0, 1e-13);
  }
}

TEST(FiniteVolumes, HangingFacesAreExactSymmetricAndConservative) {
  for (const std::vector<int>& cells : {std::vector{4, 4}, std::vector{3, 3, 3}}) {
    const TestMesh grid(cells, 2, in_oblique_band);
    const Mesh& mesh = grid.mesh;
    const int n = mesh.cells.n_owned();
    const auto is_hanging = [](const InteriorFace& face) { return face.n_others > 1; };
    const auto hangs_between_ranks = [&](const InteriorFace& face) {
      return is_hanging(face) && face.side.cell >= n;
    };
    EXPECT_TRUE(mpi::any(std::any_of(mesh.faces.begin(), mesh.faces.end(), is_hanging)));
    EXPECT_EQ(mpi::any(std::any_of(mesh.faces.begin(), mesh.faces.end(), hangs_between_ranks)),
              mpi::size() > 1);

    PhaseFieldSpace space = make_finite_volume_space(
        mesh, CrackDensity(), grid.uniform({1, 0, 1, 1}), {}, Flux::two_point);
    const Point slope(1, -2, 3);
    const Vector flux =
        outflow(space, at_centroids(mesh, [&](const Point& p) { return dot(slope, p); }));
    for (int cell = 0; cell < n; ++cell) {
      double expected = 0;  // what the closed outer faces hold back
      for (int face = 0; face < 2 * mesh.dim; ++face)
        if (mesh.is_boundary({cell, face})) {
          const FaceGeometry geometry = mesh.face_geometry({cell, face});
          expected += geometry.area * dot(slope, unit(geometry.centre - mesh.centroids[cell]));
        }
      EXPECT_NEAR(flux[cell], expected, 1e-12);
    }
    const Vector a = at_centroids(
        mesh, [](const Point& p) { return std::sin(31 * p[0] + 17 * p[1] * p[1] + p[2]); });
    const Vector b =
        at_centroids(mesh, [](const Point& p) { return std::cos(23 * p[0] * p[1] + 11 * p[2]); });
    EXPECT_NEAR(dot(a, outflow(space, b), n), dot(b, outflow(space, a), n), 1e-10);
    EXPECT_NEAR(dot(Vector(n, 1), outflow(space, a), n), 0, 1e-10);
  }
}

TEST(InitialCracks, HistorySustainsTheProfileOfCrossingCracks) {
  const TestMesh grid({20, 20});
  const CellMaterials materials = grid.uniform({1, 0, 1, 0.1});
  PhaseFieldSettings settings;
  settings.initial_cracks.cracks = {{{{0, 0.5}, {0.7, 0.5}}, "test"},
                                    {{{0.2, 0.2}, {0.8, 0.8}}, "test"}};
  for (const std::string kind : {"quadratic", "exponential"}) {
    const FractureModel model = problem_with({"Model/Degradation=" + kind}).fracture;
    PhaseField field(grid.mesh, grid.coarse, model, materials, settings, direct);
    field.initialize();
    field.set_load(0, field.values());  // lifts the constraint
    EXPECT_LT(field.newton_step(Vector(grid.mesh.cells.n_local()), {}), 1e-8);
    EXPECT_NEAR(mpi::max(*std::max_element(field.values().begin(), field.values().end())), 0.999,
                1e-8);
  }
}

std::set<std::pair<int, int>> cut_squares(const Crack& crack) {
  const TestMesh grid({8, 8});
  const std::vector<char> is_cut = cut_cells({crack}, grid.mesh, 1);
  std::vector<std::array<int, 2>> mine;
  for (int cell = 0; cell < grid.mesh.cells.n_owned(); ++cell)
    if (is_cut[cell] != 0)
      mine.push_back({static_cast<int>(8 * grid.mesh.centroids[cell][0]),
                      static_cast<int>(8 * grid.mesh.centroids[cell][1])});
  std::set<std::pair<int, int>> all;
  for (const auto& [i, j] : mpi::all_gather(mine)) all.emplace(i, j);
  return all;
}

TEST(InitialCracks, CutAChainOneCellThick) {
  using Squares = std::set<std::pair<int, int>>;
  EXPECT_EQ(cut_squares({{{0.25, 0.5}, {0.625, 0.5}}, "along faces"}),
            (Squares{{2, 4}, {3, 4}, {4, 4}}));
  EXPECT_EQ(cut_squares({{{0.5, 1}, {0.5, 0.75}}, "from the boundary"}), (Squares{{4, 6}, {4, 7}}));
  EXPECT_EQ(cut_squares({{{0.25, 0.25}, {0.625, 0.625}}, "through vertices"}),
            (Squares{{2, 2}, {2, 3}, {3, 3}, {3, 4}, {4, 4}}));
}

TEST(InitialCracks, DiscsAndPolygonsCutTheirArea) {
  const TestMesh grid({8, 8, 8});
  const auto count = [&](const Crack& crack) {
    const std::vector<char> is_cut = cut_cells({crack}, grid.mesh, 1);
    return mpi::count(std::count(is_cut.begin(), is_cut.begin() + grid.mesh.cells.n_owned(), 1));
  };
  EXPECT_EQ(count(make_disc({0.5, 0.5, 0.5}, {0, 0, 1}, 0.15)), 12);  // 4 x 4 without its corners
  EXPECT_EQ(count(make_disc({0.3, 0.3, 0.3}, {1, 2, 3}, 0.01)), 1);
  EXPECT_EQ(count({{{0.01, 0.3, 0.01},
                    {0.49, 0.3, 0.01},
                    {0.49, 0.3, 0.24},
                    {0.24, 0.3, 0.24},
                    {0.24, 0.3, 0.49},
                    {0.01, 0.3, 0.49}},
                   "an L"}),
            12);
}

}  // namespace
}  // namespace fissura
