#include <petscksp.h>

#include "fissura/base/text.h"
#include "fissura/linear/preconditioner.h"

namespace fissura {
namespace {

void check(PetscErrorCode code) {
  if (code != 0) throw Error(text("PETSc failed with error ", static_cast<int>(code)));
}

/// A PETSc preconditioner on its own copy of the matrix.
class PetscPreconditioner : public Preconditioner {
 public:
  PetscPreconditioner(const SparseMatrix& matrix, std::string name)
      : matrix_(matrix), name_(std::move(name)), global_(matrix.n_columns()) {
    const int n = matrix.n_rows();
    for (int i = 0; i < matrix.n_columns(); ++i)
      global_[i] = static_cast<PetscInt>(matrix.global(i));
    std::vector<PetscInt> owned(n / matrix.block);
    std::vector<PetscInt> ghost(n / matrix.block);
    for (int entity = 0; entity < matrix.partition.n_owned(); ++entity)
      for (int k = matrix.row_start[entity]; k < matrix.row_start[entity + 1]; ++k)
        ++(matrix.columns[k] < matrix.partition.n_owned() ? owned : ghost)[entity];
    check(MatCreate(mpi::communicator, &copy_));
    check(MatSetSizes(copy_, n, n, PETSC_DETERMINE, PETSC_DETERMINE));
    check(MatSetBlockSize(copy_, matrix.block));
    check(MatSetType(copy_, MATAIJ));
    check(
        MatXAIJSetPreallocation(copy_, matrix.block, owned.data(), ghost.data(), nullptr, nullptr));
    check(MatSetOption(copy_, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
    check(MatSetOption(copy_, MAT_SPD, PETSC_TRUE));
#if PETSC_VERSION_GE(3, 18, 0)
    check(MatSetOption(copy_, MAT_SPD_ETERNAL, PETSC_TRUE));
#endif
    check(MatCreateVecs(copy_, &solution_, &rhs_));
    check(PCCreate(mpi::communicator, &pc_));
  }
  ~PetscPreconditioner() override {
    PCDestroy(&pc_);
    VecDestroy(&solution_);
    VecDestroy(&rhs_);
    MatDestroy(&copy_);
  }

  void apply(const Vector& rhs, Vector& solution) override {
    check(VecPlaceArray(rhs_, rhs.data()));
    check(VecPlaceArray(solution_, solution.data()));
    check(PCApply(pc_, rhs_, solution_));
    check(VecResetArray(rhs_));
    check(VecResetArray(solution_));
  }

  std::string name() const override { return name_; }

 protected:
  void set_up() {
    const int block = matrix_.block;
    for (int entity = 0; entity < matrix_.partition.n_owned(); ++entity) {
      row_.clear();
      for (int k = matrix_.row_start[entity]; k < matrix_.row_start[entity + 1]; ++k)
        for (int j = 0; j < block; ++j) row_.push_back(global_[block * matrix_.columns[k] + j]);
      check(MatSetValues(copy_, block, &global_[static_cast<std::size_t>(block) * entity],
                         matrix_.row_length(entity), row_.data(),
                         &matrix_.values[matrix_.first_value(entity)], INSERT_VALUES));
    }
    check(MatAssemblyBegin(copy_, MAT_FINAL_ASSEMBLY));
    check(MatAssemblyEnd(copy_, MAT_FINAL_ASSEMBLY));
    check(PCSetOperators(pc_, copy_, copy_));
    check(PCSetUp(pc_));
    PCFailedReason reason = PC_NOERROR;
    check(PCGetFailedReason(pc_, &reason));
    if (mpi::any(reason != PC_NOERROR)) throw not_positive_definite();
  }

  /// Sets an option unless the user's PETSC_OPTIONS has.
  static void default_option(const char* name, const char* value) {
    PetscBool is_set = PETSC_FALSE;
    check(PetscOptionsHasName(nullptr, nullptr, name, &is_set));
    if (is_set == PETSC_FALSE) check(PetscOptionsSetValue(nullptr, name, value));
  }

  Mat copy_ = nullptr;
  PC pc_ = nullptr;

 private:
  const SparseMatrix& matrix_;
  std::string name_;
  std::vector<PetscInt> global_;
  std::vector<PetscInt> row_;
  Vec rhs_ = nullptr;
  Vec solution_ = nullptr;
};

class Mumps : public PetscPreconditioner {
 public:
  explicit Mumps(const SparseMatrix& matrix) : PetscPreconditioner(matrix, "MUMPS") {
    default_option("-mat_mumps_icntl_14", "100");  // spare workspace, in per cent
    default_option("-mat_mumps_icntl_7", "0");     // AMD, which unlike Scotch repeats its order
    default_option("-mat_mumps_icntl_20",
                   "0");  // a distributed right-hand side fails on empty ranks
    check(PCSetType(pc_, PCCHOLESKY));
    check(PCFactorSetMatSolverType(pc_, MATSOLVERMUMPS));
  }
  void update() override { set_up(); }
};

class PetscAmg : public PetscPreconditioner {
 public:
  PetscAmg(const SparseMatrix& matrix, const Vector& modes)
      : PetscPreconditioner(matrix, "PETSc GAMG") {
    default_option("-pc_gamg_threshold", "0.01");  // so that no aggregate spans a crack
    default_option("-pc_gamg_coarse_eq_limit", "500");
    default_option("-mg_levels_pc_type", "jacobi");
    // Too low an estimate of the largest eigenvalue makes Chebyshev's smoother indefinite.
    default_option("-pc_gamg_esteig_ksp_max_it", "20");
    default_option("-mg_levels_ksp_chebyshev_esteig", "0,0.1,0,1.2");
    default_option("-mg_coarse_sub_pc_factor_zeropivot", "0");  // the default depends on units
    set_near_null_space(modes, matrix.block, matrix.n_rows());
    check(PCSetType(pc_, PCGAMG));
    check(PCSetFromOptions(pc_));
  }

  void update() override { set_up(); }

 private:
  /// PETSc wants the vectors orthonormal. Supports may have left some of them nothing.
  void set_near_null_space(const Vector& modes, int n_modes, std::ptrdiff_t n_rows) {
    std::vector<Vec> basis;
    for (int mode = 0; mode < n_modes; ++mode) {
      Vec vector = nullptr;
      double* values = nullptr;
      check(MatCreateVecs(copy_, &vector, nullptr));
      check(VecGetArray(vector, &values));
      std::copy_n(modes.begin() + mode * n_rows, n_rows, values);
      check(VecRestoreArray(vector, &values));
      double norm = 0;
      check(VecNormalize(vector, &norm));
      for (int pass = 0; pass < 2 && norm > 0; ++pass) {
        for (const Vec& earlier : basis) {
          double overlap = 0;
          check(VecDot(vector, earlier, &overlap));
          check(VecAXPY(vector, -overlap, earlier));
        }
        check(VecNormalize(vector, &norm));
        if (norm < 1e-12) norm = 0;
      }
      if (norm > 0)
        basis.push_back(vector);
      else
        check(VecDestroy(&vector));
    }
    MatNullSpace space = nullptr;
    check(MatNullSpaceCreate(mpi::communicator, PETSC_FALSE, static_cast<PetscInt>(basis.size()),
                             basis.data(), &space));
    check(MatSetNearNullSpace(copy_, space));
    check(MatNullSpaceDestroy(&space));
    for (Vec& vector : basis) check(VecDestroy(&vector));
  }
};

}  // namespace

std::unique_ptr<Preconditioner> make_mumps(const SparseMatrix& matrix) {
  return std::make_unique<Mumps>(matrix);
}

std::unique_ptr<Preconditioner> make_petsc_amg(const SparseMatrix& matrix, const Vector& modes) {
  return std::make_unique<PetscAmg>(matrix, modes);
}

}  // namespace fissura
