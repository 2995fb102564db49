#include "fissura/linear/multigrid.h"

#include <optional>

#include "fissura/base/machine.h"
#include "fissura/linear/galerkin_product.h"
#include "fissura/linear/gauss_seidel.h"

namespace fissura {
namespace {

template <int block, int n_modes = n_rigid_body_modes(block)>
class Multigrid : public Preconditioner {
 public:
  Multigrid(const SparseMatrix& matrix, const LevelModes<block, n_modes>& modes,
            MakeCoarseLevels make_coarse_levels)
      : matrix_(matrix),
        modes_(modes),
        make_coarse_levels_(make_coarse_levels),
        residual_(matrix.n_rows()) {}

  /// From scratch, since the aggregates have to follow the crack.
  void update() override {
    if (!smoother_) smoother_.emplace(matrix_);
    if (coarse_) {
      coarse_.reset();
      // The new levels have other sizes, and would leave the old ones' pages in the heap unused.
      release_free_memory_if_large(matrix_.partition.n_owned());
    }
    coarse_ = std::make_unique<Coarse>(matrix_, modes_);
    if (coarse_->matrix.partition.n_global() == 0) return;  // the smoother can do it alone
    // The libraries make a level on one thread, and in three times as long.
    constexpr GlobalIndex least_aggregates = 300;  // of a rank
    const GlobalIndex n_aggregates = coarse_->matrix.partition.n_global();
    if (n_aggregates > least_aggregates * mpi::size() &&
        2 * n_aggregates < matrix_.partition.n_global())
      coarse_->levels = std::make_unique<Multigrid<n_modes, n_modes>>(
          coarse_->matrix, coarse_->prolongation.modes_of_aggregates(), make_coarse_levels_);
    else
      coarse_->levels = make_coarse_levels_(coarse_->matrix, coarse_->prolongation.coarse_modes);
    coarse_->levels->update();
    name_ = coarse_->levels->name();
  }

  void follow_changes() override {
    if (smoother_)
      smoother_->follow_changes();
    else
      smoother_.emplace(matrix_);
  }

  void apply(const Vector& rhs, Vector& solution) override {
    smoother_->forward(rhs, solution, residual_);
    if (coarse_->levels) {
      coarse_->prolongation.restrict_to(residual_, coarse_->rhs);
      coarse_->levels->apply(coarse_->rhs, coarse_->solution);
      coarse_->prolongation.add_to(coarse_->solution, solution);
    }
    smoother_->backward(rhs, solution, residual_);
  }

  bool multiply_roughly(const Vector& x, Vector& y) override {
    smoother_->multiply(x, y);
    return true;
  }

  std::string name() const override { return name_; }

 private:
  struct Coarse {
    Coarse(const SparseMatrix& fine, const LevelModes<block, n_modes>& modes)
        : prolongation(fine, modes),
          matrix(galerkin_product(fine, prolongation)),
          rhs(matrix.n_rows()),
          solution(matrix.n_rows()) {}

    Prolongation<block, n_modes> prolongation;
    SparseMatrix matrix;
    Vector rhs;
    Vector solution;
    std::unique_ptr<Preconditioner> levels;
  };

  const SparseMatrix& matrix_;
  LevelModes<block, n_modes> modes_;
  MakeCoarseLevels make_coarse_levels_;
  std::optional<GaussSeidel<block>> smoother_;
  Vector residual_;
  std::unique_ptr<Coarse> coarse_;
  std::string name_ = "Gauss-Seidel";
};

}  // namespace

std::unique_ptr<Preconditioner> make_multigrid(const SparseMatrix& matrix,
                                               const std::vector<Point>& positions,
                                               MakeCoarseLevels make_coarse_levels) {
  return with_block(matrix.block, [&](auto block) -> std::unique_ptr<Preconditioner> {
    return std::make_unique<Multigrid<block()>>(
        matrix, LevelModes<block(), n_rigid_body_modes(block())>{positions}, make_coarse_levels);
  });
}

}  // namespace fissura
