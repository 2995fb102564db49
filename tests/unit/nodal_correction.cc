#include "fissura/linear/nodal_correction.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <random>

#include "fissura/base/text.h"
#include "fissura/linear/diagonal_solver.h"
#include "fissura/phase_field/space.h"
#include "meshes.h"

namespace fissura {
namespace {

/// Kuhn's simplices in the unit square or cube, with n edges a side and the inner nodes shaken.
void write_simplices(const Path& path, int dim, int n) {
  const std::array<int, 4> strides = {1, n + 1, (n + 1) * (n + 1), (n + 1) * (n + 1) * (n + 1)};
  std::mt19937 random(static_cast<unsigned>(n));
  std::uniform_real_distribution<double> shake(-0.2, 0.2);
  std::ofstream file(path);
  file << "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" << strides[dim] << '\n';
  std::vector<int> corners;
  for (int node = 0; node < strides[dim]; ++node) {
    bool is_corner = true;
    file << node + 1;
    for (int d = 0; d < 3; ++d) {
      const int i = node / strides[d] % (n + 1);
      is_corner &= i < n;
      file << ' ' << (i + (i % n == 0 ? 0 : shake(random))) / n;
    }
    file << '\n';
    if (is_corner) corners.push_back(node + 1);
  }
  file << "$EndNodes\n$Elements\n" << corners.size() * (dim == 2 ? 2 : 6) << '\n';
  int number = 0;
  std::array<int, 3> axes = {0, 1, 2};
  for (const int corner : corners) do {
      file << ++number << (dim == 2 ? " 2" : " 4") << " 2 1 1 " << corner;
      for (int d = 0, node = corner; d < dim; ++d) file << ' ' << (node += strides[axes[d]]);
      file << '\n';
    } while (std::next_permutation(axes.begin(), axes.begin() + dim));
  file << "$EndElements\n";
}

Mesh shaken_simplices(int dim, int n) {
  MeshSource source;
  source.file = std::filesystem::temp_directory_path() / text("fissura-shaken-", getpid(), ".msh");
  write_simplices(source.file, dim, n);
  const CoarseMesh coarse = load_coarse_mesh(source);
  std::filesystem::remove(source.file);
  return make_forest(coarse, 0)->build_mesh();
}

/// The decay of a cell, for that of an intact one.
using Decay = double (*)(const Point&);
constexpr double holding = 1e12;

double undamaged(const Point& /*p*/) { return 1; }
double cracked(const Point& p) { return p[0] < 0.6 && std::abs(p[1] - 0.5) < 0.04 ? 1e4 : 1; }
double partly_held(const Point& p) { return p[0] + 0.3 * p[1] < 0.4 ? holding : 1; }

/// -l^2 laplace phi + decay phi with the consistent flux, at l/h = 3.
class DecayingField {
 public:
  DecayingField(int dim, int n)
      : length_(3.0 / n),
        mesh_(shaken_simplices(dim, n)),
        materials_{{{1, 0, 1, length_}}, std::vector<int>(mesh_.cells.n_local())},
        space_(make_finite_volume_space(mesh_, density_, materials_, {}, Flux::consistent)) {}

  void set_decay(Decay decay) {
    SparseMatrix& matrix = *space_.matrix;
    matrix.values = space_.diffusion;
    std::fill(matrix.changed.begin(), matrix.changed.end(), 1);
    exact_.assign(matrix.n_columns(), 0);
    is_held_.assign(matrix.n_rows(), 0);
    for (int row = 0; row < matrix.n_rows(); ++row) {
      const Point& p = space_.positions[row];
      if (row < mesh_.cells.n_owned()) {
        matrix.values[matrix.position(row, row)] += decay(p) * mesh_.volumes[row] *
                                                    density_.diffusivity(materials_[row]) /
                                                    length_ / length_;
        is_held_[row] = static_cast<char>(decay(p) == holding);
      }
      if (decay(p) != holding)
        exact_[row] = (1 + std::sin(5 * p[0]) * std::cos(3 * p[1] + 2 * p[2])) / decay(p);
    }
  }

  const SparseMatrix& matrix() const { return *space_.matrix; }
  NodalSpace nodes() const { return make_nodal_space(space_.sites, mesh_, density_, materials_); }

  std::unique_ptr<LinearSolver> make_solver(bool has_red, bool has_nodes) {
    const MakeNodalSpace make_nodes = [this] { return nodes(); };
    const MakeLinearSolver make_successor = [this] {
      return make_linear_solver(*space_.matrix, {LinearSolverKind::direct}, 2, space_.positions);
    };
    return make_diagonal_solver(*space_.matrix, 0.03, has_red, make_successor,
                                has_nodes ? make_nodes : nullptr);
  }

  /// In the energy norm, as a share of the solution.
  double error_of(LinearSolver& solver) {
    const SparseMatrix& matrix = *space_.matrix;
    const int n = matrix.n_rows();
    Vector rhs(n);
    matrix.multiply(exact_, rhs);
    for (int row = 0; row < n; ++row) rhs[row] *= is_held_[row] != 0 ? 0 : 1;
    Vector error(matrix.n_columns());
    solver.solve(rhs, error);
    add(error, -1, exact_, n);
    Vector residual(n);
    matrix.multiply(error, residual);
    return std::sqrt(dot(error, residual, n) / dot(exact_, rhs, n));
  }

 private:
  double length_;
  CrackDensity density_ = problem_with({}).fracture.density;
  Mesh mesh_;
  CellMaterials materials_;
  PhaseFieldSpace space_;
  Vector exact_;
  std::vector<char> is_held_;
};

// r . (P y) = (P' r) . y, which fails if a rank misses a ghost on either way.
TEST(NodalCorrection, RestrictsByTheTransposeOfItsInterpolation) {
  DecayingField field(3, 6);
  field.set_decay(undamaged);
  for (const bool has_red : {false, true}) {
    const SlicedMatrix sliced(field.matrix(), has_red);
    NodalCorrection correction(field.matrix(), sliced, field.nodes());
    Floats residual(sliced.n_places());
    correction.set_decay(residual);
    for (int row = 0; row < field.matrix().n_rows(); ++row)
      residual[sliced.places()[row]] = static_cast<float>(1 + row % 3);
    const double at_nodes = mpi::sum(correction.solve(residual));
    double at_rows = 0;
    for (int first = sliced.first_black(); first < sliced.first_ghost();
         first += SlicedRows::slice) {
      std::array<float, SlicedRows::slice> values{};
      correction.at<SlicedRows::Lanes<16>>(first).store(values.data());
      at_rows = std::inner_product(values.begin(), values.end(), &residual[first], at_rows);
    }
    EXPECT_NEAR(mpi::sum(at_rows) / at_nodes, 1, 1e-5);
  }
}

// One solver meets all the decays in turn, so it has to follow them.
TEST(NodalCorrection, MeetsTheToleranceInUnderHalfOfTheSteps) {
  for (const auto& [dim, n] : {std::pair(2, 40), std::pair(3, 12)}) {
    DecayingField field(dim, n);
    for (const bool has_red : {false, true}) {
      const auto with_nodes = field.make_solver(has_red, true);
      for (const Decay decay : {undamaged, cracked, partly_held, undamaged}) {
        field.set_decay(decay);
        const long before = with_nodes->steps();
        EXPECT_LT(field.error_of(*with_nodes), 0.03);
        const auto without = field.make_solver(has_red, false);
        field.error_of(*without);
        EXPECT_LT(2 * (with_nodes->steps() - before), without->steps());
      }
    }
  }
}

}  // namespace
}  // namespace fissura
