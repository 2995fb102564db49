#ifdef FISSURA_WITH_ML
#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>
#include <ml_MultiLevelPreconditioner.h>
#endif

#include <limits>

#include "fissura/linear/gauss_seidel.h"
#include "fissura/linear/preconditioner.h"

namespace fissura {

#ifdef FISSURA_WITH_ML
namespace {

/// Of some of the local unknowns.
Epetra_Map make_map(const SparseMatrix& matrix, std::vector<int> unknowns,
                    const Epetra_Comm& communicator) {
  if (matrix.block * matrix.partition.n_global() > std::numeric_limits<int>::max())
    throw Error("Trilinos ML takes at most 2^31 coarse unknowns. Set 'Linear solver = petsc amg'.");
  for (int& unknown : unknowns) unknown = static_cast<int>(matrix.global(unknown));
  return {-1, static_cast<int>(unknowns.size()), unknowns.data(), 0, communicator};
}

std::vector<int> rows_of(const SparseMatrix& matrix) {
  std::vector<int> rows(matrix.n_rows());
  std::iota(rows.begin(), rows.end(), 0);
  return rows;
}

/// Renumbers the columns without the ghosts that no row uses, and returns those that are left. ML
/// hangs if a rank has ghosts of another one that has none of its own.
std::vector<int> drop_unused_ghosts(const SparseMatrix& matrix, ScalarPattern& pattern) {
  std::vector<int> kept = rows_of(matrix);
  std::vector<int> number = kept;
  number.resize(matrix.n_columns(), -1);
  for (const int column : pattern.columns) number[column] = column;
  for (int ghost = matrix.n_rows(); ghost < matrix.n_columns(); ++ghost) {
    if (number[ghost] < 0) continue;
    number[ghost] = static_cast<int>(kept.size());
    kept.push_back(ghost);
  }
  for (int& column : pattern.columns) column = number[column];
  return kept;
}

/// ML's smoothed aggregation, with no smoother on its first level.
class TrilinosAmg : public Preconditioner {
 public:
  TrilinosAmg(const SparseMatrix& matrix, const Vector& modes)
      : pattern_(matrix.scalar_pattern()),
        rows_(make_map(matrix, rows_of(matrix), communicator_)),
        columns_(make_map(matrix, drop_unused_ghosts(matrix, pattern_), communicator_)),
        view_(View, rows_, columns_, 0),
        modes_(modes) {
    for (int row = 0; row < matrix.n_rows(); ++row) {
      const int first = pattern_.row_start[row];
      view_.InsertMyValues(row, pattern_.row_start[row + 1] - first,
                           const_cast<double*>(&matrix.values[first]), &pattern_.columns[first]);
    }
    view_.FillComplete();
    modes_.push_back(0);  // ML wants an address even from a rank without rows

    ML_Epetra::SetDefaults("SA", parameters_);
    parameters_.set("ML output", 0);
    parameters_.set("PDE equations", matrix.block);
    parameters_.set("null space: type", "pre-computed");
    parameters_.set("null space: dimension", matrix.block);
    parameters_.set("null space: vectors", modes_.data());
    parameters_.set("aggregation: type", "Uncoupled");
    // So that no aggregate spans a crack. With 0.01 the rigid motion of a loose part gets lost.
    parameters_.set("aggregation: threshold", 1e-4);
    parameters_.set("smoother: type", "Chebyshev");
    parameters_.set("smoother: type (level 0)", "do-nothing");
    parameters_.set("smoother: sweeps", 2);
    parameters_.set("smoother: Chebyshev alpha", 10.0);
    parameters_.set("eigen-analysis: iterations", 20);  // too low an estimate makes it indefinite
    parameters_.set("coarse: max size", 120);
    // The default of 1e-12 spoils a case in small units. ML's own check does not know the key.
    parameters_.set("coarse: add to diag", 0.0);
    parameters_.set("ML validate parameter list", false);
    parameters_.set("initialize random seed", true);
  }

  void update() override {
    hierarchy_.reset();
    hierarchy_ = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(view_, parameters_);
  }

  void apply(const Vector& rhs, Vector& solution) override {
    const Epetra_Vector b(View, rows_, const_cast<double*>(rhs.data()));
    Epetra_Vector x(View, rows_, solution.data());
    if (hierarchy_->ApplyInverse(b, x) != 0) throw Error("Trilinos ML failed");
  }

  std::string name() const override { return "Trilinos ML"; }

 private:
  Epetra_MpiComm communicator_{mpi::communicator};
  ScalarPattern pattern_;
  Epetra_Map rows_;
  Epetra_Map columns_;
  Epetra_CrsMatrix view_;
  Vector modes_;
  Teuchos::ParameterList parameters_;
  std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> hierarchy_;
};

/// ML's smoother would read fifteen times the bytes of ours, and on one thread.
template <int block>
class SmoothedTrilinosAmg : public TrilinosAmg {
 public:
  SmoothedTrilinosAmg(const SparseMatrix& matrix, const Vector& modes)
      : TrilinosAmg(matrix, modes),
        smoother_(matrix),
        residual_(matrix.n_rows()),
        correction_(matrix.n_rows()) {}

  void apply(const Vector& rhs, Vector& solution) override {
    smoother_.forward(rhs.data(), solution.data(), residual_.data());
    TrilinosAmg::apply(residual_, correction_);
    add(solution, 1, correction_, static_cast<int>(correction_.size()));
    smoother_.backward(rhs.data(), solution.data(), residual_.data());
  }

 private:
  GaussSeidel<block> smoother_;
  Vector residual_;
  Vector correction_;
};

}  // namespace

std::unique_ptr<Preconditioner> make_trilinos_amg(const SparseMatrix& matrix, const Vector& modes) {
  if (matrix.block == 1) return std::make_unique<SmoothedTrilinosAmg<1>>(matrix, modes);
  if (matrix.block == 3) return std::make_unique<SmoothedTrilinosAmg<3>>(matrix, modes);
  return std::make_unique<SmoothedTrilinosAmg<6>>(matrix, modes);
}
#else
// Trilinos 17 has neither Epetra nor ML. summary.json names the solver that ran.
std::unique_ptr<Preconditioner> make_trilinos_amg(const SparseMatrix& matrix, const Vector& modes) {
  return make_petsc_amg(matrix, modes);
}
#endif

}  // namespace fissura
