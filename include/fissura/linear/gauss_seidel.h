// The block Gauss-Seidel smoother. Memory bandwidth limits it, so it keeps one triangle of the
// matrix in single precision, and reads that once in a sweep.
//
// Each thread sweeps its own part of the rows, with the other threads' and ranks' values as they
// were before. Half the absolute sum of those couplings is added to the diagonal, so it converges
// on any partition (the l1 smoother of Baker, Falgout, Kolev and Yang).
#pragma once

#include "fissura/linear/sparse_matrix.h"

namespace fissura {

template <int block>
class GaussSeidel {
 public:
  explicit GaussSeidel(const SparseMatrix& matrix);

  /// Takes the rows that the matrix marks as changed.
  void follow_changes();

  /// Collective. Sweeps from a zero guess. Sets the owned entries of `solution` and `residual`.
  /// Floats, which blocks of 3 and 6 take too, stand as room_for() says.
  template <typename Real>
  void forward(const Real* rhs, Real* solution, Real* residual);
  /// Collective. Improves `solution` by the adjoint sweep, which makes a cycle symmetric.
  template <typename Real>
  void backward(const Real* rhs, Real* solution, Real* work);

  /// Collective. y = A x from that triangle, which reads a quarter of the matrix's bytes. The
  /// diagonal makes up for the rounding, so that a translation still takes no force.
  void multiply(const Vector& x, Vector& y);

 private:
  /// A row that couples to other parts, in all but its blocks from `first` to before `last`.
  struct BorderRow {
    int entity;
    int first;
    int last;
    int start;  ///< of those in `outer_`
    std::array<double, block> stiffening;
  };

  void copy_rows(const std::vector<char>& is_due);
  /// Sets one row of y to that of (D + L) x, and adds its L' x to the rest.
  template <int bytes>
  void multiply_row(int entity, const double* x, double* y) const;
  /// x = D^-1 (b - L x) in one row. Clears that row of `remainder`, and takes its L' x off the
  /// rest.
  template <bool is_forward, int bytes, typename Real>
  void relax(int entity, const Real* b, Real* x, Real* remainder) const;
  /// The matrix, and three vectors.
  template <typename Real>
  double bytes_of_sweep() const;
  /// Calls `action(row, product)` for each, with the product of its blocks in other parts.
  template <typename Real, typename Action>
  void for_each_border_row(const Real* x, const Action& action);
  /// Adds the stiffening's force to `remainder`, and takes off that of the other parts.
  template <typename Real>
  void couple_parts(const Real* solution, Real* remainder);

  const SparseMatrix& matrix_;
  std::vector<int> part_start_;
  /// The strict lower triangle L within the parts.
  std::vector<int> row_start_;
  std::vector<int> columns_;
  std::vector<SmallMatrix<block, block, float>> lower_;
  std::vector<SmallMatrix<block, block>> inverse_diagonal_;
  std::vector<SmallMatrix<block, block>> balanced_diagonal_;  ///< empty until multiply() is used
  std::vector<BorderRow> border_;
  std::vector<int> outer_columns_;
  std::vector<SmallMatrix<block, block, float>> outer_;  ///< the couplings to other parts
  Vector border_values_;  ///< a local vector, which is kept up only on the border
};

}  // namespace fissura
