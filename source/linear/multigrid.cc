#include "fissura/linear/multigrid.h"

#include "fissura/linear/galerkin_product.h"
#include "fissura/linear/gauss_seidel.h"

namespace fissura {
namespace {

template <int block>
class Multigrid : public Preconditioner {
 public:
  Multigrid(const SparseMatrix& matrix, const std::vector<Point>& positions,
            MakeCoarseLevels make_coarse_levels)
      : matrix_(matrix),
        positions_(positions),
        make_coarse_levels_(make_coarse_levels),
        smoother_(matrix),
        residual_(matrix.n_rows()) {}

  /// From scratch, since the aggregates have to follow the crack.
  void update() override {
    coarse_.reset();
    coarse_ = std::make_unique<Coarse>(matrix_, positions_);
    if (coarse_->matrix.partition.n_global() == 0) return;  // the smoother can do it alone
    coarse_->levels = make_coarse_levels_(coarse_->matrix, coarse_->prolongation.coarse_modes);
    coarse_->levels->update();
    name_ = coarse_->levels->name();
  }

  void follow_changes() override { smoother_.follow_changes(); }

  void apply(const Vector& rhs, Vector& solution) override {
    smoother_.forward(rhs, solution, residual_);
    if (coarse_->levels) {
      coarse_->prolongation.restrict_to(residual_, coarse_->rhs);
      coarse_->levels->apply(coarse_->rhs, coarse_->solution);
      coarse_->prolongation.add_to(coarse_->solution, solution);
    }
    smoother_.backward(rhs, solution, residual_);
  }

  std::string name() const override { return name_; }

 private:
  struct Coarse {
    Coarse(const SparseMatrix& fine, const std::vector<Point>& positions)
        : prolongation(fine, positions),
          matrix(galerkin_product(fine, prolongation)),
          rhs(matrix.n_rows()),
          solution(matrix.n_rows()) {}

    Prolongation<block> prolongation;
    SparseMatrix matrix;
    Vector rhs;
    Vector solution;
    std::unique_ptr<Preconditioner> levels;
  };

  const SparseMatrix& matrix_;
  const std::vector<Point>& positions_;
  MakeCoarseLevels make_coarse_levels_;
  GaussSeidel<block> smoother_;
  Vector residual_;
  std::unique_ptr<Coarse> coarse_;
  std::string name_ = "Gauss-Seidel";
};

}  // namespace

std::unique_ptr<Preconditioner> make_multigrid(const SparseMatrix& matrix,
                                               const std::vector<Point>& positions,
                                               MakeCoarseLevels make_coarse_levels) {
  return with_block(matrix.block, [&](auto block) -> std::unique_ptr<Preconditioner> {
    return std::make_unique<Multigrid<block()>>(matrix, positions, make_coarse_levels);
  });
}

}  // namespace fissura
