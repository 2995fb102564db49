// The matrix of the mechanics, and its solver. Assembling and factorizing cost most of an
// iteration, and a crack changes few cells. So the matrix holds each cell's stiffness as it was
// when that had last drifted too far (see Lag). Residuals are always exact, so this changes only
// the way.
#pragma once

#include <map>

#include "fissura/linear/lag.h"
#include "fissura/mechanics/body_response.h"
#include "fissura/mechanics/constrained_solve.h"
#include "fissura/mechanics/periodic_solve.h"
#include "fissura/mechanics/sharp_cracks.h"

namespace fissura {

/// All functions but the accessors are collective.
class Stiffness {
 public:
  /// Keeps the references. With inertia the matrix has no entries.
  Stiffness(const Mesh& mesh, const Loads& loads, const Ties& ties, const ElasticModel& model,
            const LinearSolverSettings& settings, bool has_inertia, bool lips_touch,
            const std::optional<PeriodicCell>& periodic);

  /// Brings the stiffness of some cells to within `lag` of that in the body's present response,
  /// and that of the sharp cracks if they are given.
  void update(const BodyResponse& body, const Vector& displacement, const Vector& degradation,
              Lag lag, Indices cells, SharpCracks* sharp_cracks = nullptr);
  /// Returns the steps of the rigid bodies. `scale` is the stiffness of a cell.
  std::vector<ModeValues> solve(const Vector& residual, const Vector& reaction, double scale,
                                Vector& step);

  /// Frees its memory. The next solve builds another.
  void drop_solver();
  /// The factor is made in double until symmetry is given up. That drops the present one.
  bool keeps_symmetry() const { return !settings_.may_break_symmetry; }
  void give_up_symmetry();
  /// Whether the solver has a factor that may be older than the matrix. Multigrid has none.
  bool can_age() const { return settings_.may_age; }
  bool ages(Lag lag, bool is_linear) const {
    return can_age() && (is_linear ? lag.ageing == Ageing::always : lag.ageing != Ageing::never);
  }
  bool is_inexact() const { return settings_.inexact; }

  const SparseMatrix& matrix() const { return matrix_; }
  /// Null until the first solve.
  LinearSolver* solver() const { return solver_.get(); }

  /// Of loads that follow the body, if there are any. It adds to all rows.
  std::function<void(SparseMatrix&)> add_load_stiffness;

 private:
  /// Those among `cells` whose stiffness the matrix has to take anew, if any is due on any rank.
  std::optional<std::vector<int>> drifted_cells(const Vector& branches, const Vector& degradation,
                                                Lag lag, Indices cells);
  void assemble(const std::vector<int>& renewed, const BodyResponse& body,
                const Vector& displacement, const Vector& degradation,
                const SharpCracks* sharp_cracks);
  /// After the kernels, which have amended the rows of these cells or summed the changed ones anew.
  void assemble_contact(const std::vector<int>& renewed, bool amends, const BodyResponse& body,
                        const Vector& displacement);

  const Mesh& mesh_;
  const Loads& loads_;
  LinearSolverSettings settings_;
  bool law_has_state_;  ///< or finite strains
  SparseMatrix matrix_;
  std::optional<ConstrainedSolve> constrained_solve_;  ///< only if nodes are tied
  std::optional<PeriodicSolve> periodic_solve_;
  std::unique_ptr<LinearSolver> solver_;
  CellStates assembled_;  ///< for which the matrix holds each cell's stiffness; g is -1 if none
  Vector assembled_branch_;
  /// For each cell that has one, the tangent of its contact and the factor of that.
  std::map<int, std::pair<Modulus<3>, double>> assembled_contact_;
  std::vector<char> is_renewed_;  ///< for each cell that drifted_cells() last looked at
};

}  // namespace fissura
