#include "fissura/linear/frontal_cholesky.h"

#include <cmath>
#include <limits>

#include "fissura/base/threads.h"
#include "fissura/linear/frontal_factorization.h"

namespace fissura {
namespace {

/// Of a solution's energy. It is what a lagging matrix errs by anyway.
constexpr double tolerated_rounding = 0.1;

/// For each row, the sum of |A_ij| over the other entities.
std::vector<float> sum_couplings(const SparseMatrix& matrix) {
  std::vector<float> sums(matrix.n_rows());
  with_block(matrix.block, [&](auto block) {
#pragma omp parallel for
    for (int entity = 0; entity < matrix.partition.n_owned(); ++entity) {
      const BlockRow<block()> row(matrix, entity);
      for (int i = 0; i < block; ++i) {
        double sum = 0;
        for (int k = 0; k < row.size; ++k)
          for (int j = 0; j < block; ++j)
            sum += row.columns[k] == entity ? 0 : std::abs(row(k, i, j));
        sums[block * entity + i] = static_cast<float>(sum);
      }
    }
  });
  return sums;
}

class FrontalCholesky : public Preconditioner {
 public:
  FrontalCholesky(const SparseMatrix& matrix, EliminationTree tree, Precision precision)
      : matrix_(matrix),
        tree_(std::move(tree)),
        solves_(tree_, matrix.block, most_threads()),
        precision_(precision),
        factorization_(make_frontal_factorization(precision_, matrix, tree_, solves_)) {}

  void update() override {
    if (precision_ == Precision::single && couplings_.empty()) couplings_ = sum_couplings(matrix_);
    n_solves_ = 0;
    if (factorization_->update()) return;
    if (precision_ == Precision::full) throw not_positive_definite();
    raise_precision();
  }

  void apply(const Vector& rhs, Vector& solution) override {
    solves_.solve(rhs, solution);
    // A soft mode may show only once the others have converged, so solves 1, 2, 4, ... are checked.
    const bool is_due = (n_solves_ & (n_solves_ + 1)) == 0;
    ++n_solves_;
    if (precision_ == Precision::full || !is_due || outweighs_rounding(rhs, solution)) return;
    raise_precision();
    solves_.solve(rhs, solution);
  }

  std::string name() const override { return "frontal Cholesky"; }
  Focus* focus() override { return &solves_; }

 private:
  /// The energy x . A x is what is left once the couplings have cancelled. If their rounding is
  /// alike everywhere, as on a grid, it errs by epsilon times the sum of |A_ij| x_i^2.
  bool outweighs_rounding(const Vector& rhs, const Vector& solution) const {
    const Indices rows = solves_.rows();
    double energy = 0;
    double cancelled = 0;
#pragma omp parallel for simd reduction(+ : energy, cancelled)
    for (int k = 0; k < rows.size(); ++k) {
      const int row = rows[k];
      energy += rhs[row] * solution[row];
      cancelled += couplings_[row] * solution[row] * solution[row];
    }
    std::array sums = {energy, cancelled};
    mpi::sum_in_place(sums.data(), sums.size());
    return std::numeric_limits<float>::epsilon() * sums[1] <= tolerated_rounding * sums[0];
  }

  void raise_precision() {
    precision_ = Precision::full;
    factorization_.reset();  // its memory goes first
    factorization_ = make_frontal_factorization(precision_, matrix_, tree_, solves_);
    if (!factorization_->update()) throw not_positive_definite();
  }

  const SparseMatrix& matrix_;
  EliminationTree tree_;
  FrontalSolves solves_;
  Precision precision_;
  std::unique_ptr<FrontalFactorization> factorization_;
  std::vector<float> couplings_;  ///< as they were at first: damage only weakens them
  unsigned n_solves_ = 0;         ///< since the last update
};

}  // namespace

std::unique_ptr<Preconditioner> make_frontal_cholesky(const SparseMatrix& matrix,
                                                      const std::vector<Point>& positions,
                                                      Precision precision) {
  // Every rank holds and factorizes this front: 50 MB, and 5e9 operations for each update.
  constexpr int interface_limit = 2500;
  std::optional<EliminationTree> tree = make_elimination_tree(matrix, positions, interface_limit);
  if (!tree) return nullptr;
  return std::make_unique<FrontalCholesky>(matrix, std::move(*tree), precision);
}

}  // namespace fissura
