#include "fissura/linear/nodal_cycle.h"

#include <gtest/gtest.h>

#include <cmath>

#include "fissura/linear/diagonal_solver.h"
#include "fissura/phase_field/space.h"
#include "meshes.h"

namespace fissura {
namespace {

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
        mesh_(make_forest(shaken_simplices(dim, n), 0)->build_mesh()),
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

  NodalSpace nodes() const { return make_nodal_space(space_.sites, mesh_, density_, materials_); }

  std::unique_ptr<LinearSolver> make_solver(bool has_nodes) {
    const MakeLinearSolver make_successor = [this] {
      return make_linear_solver(*space_.matrix, {LinearSolverKind::direct}, 2, space_.positions);
    };
    return has_nodes ? make_nodal_cycle(*space_.matrix, nodes(), 0.03, make_successor)
                     : make_diagonal_solver(*space_.matrix, 0.03, true, make_successor);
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

// One solver meets all the decays in turn, so it has to follow them.
TEST(NodalCycle, MeetsTheToleranceInUnderAFifthOfTheSteps) {
  for (const auto& [dim, n] : {std::pair(2, 40), std::pair(3, 12)}) {
    DecayingField field(dim, n);
    const auto cycle = field.make_solver(true);
    for (const Decay decay : {undamaged, cracked, partly_held, undamaged}) {
      field.set_decay(decay);
      const long before = cycle->steps();
      EXPECT_LT(field.error_of(*cycle), 0.03);
      const auto diagonal = field.make_solver(false);
      field.set_decay(decay);
      field.error_of(*diagonal);
      EXPECT_LT(5 * (cycle->steps() - before), diagonal->steps());
    }
  }
}

}  // namespace
}  // namespace fissura
