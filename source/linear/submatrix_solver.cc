#include "fissura/linear/submatrix_solver.h"

#include <utility>

namespace fissura {

SubmatrixSolver::SubmatrixSolver(SparseMatrix& whole, std::vector<int> entities,
                                 LinearSolverSettings settings, int dim,
                                 const std::vector<Point>& positions)
    : whole_(whole), entities_(std::move(entities)), has_changed_(entities_.size()) {
  const int n = static_cast<int>(entities_.size());
  const Partition owned(n, {});
  std::vector<GlobalIndex> number(whole.partition.n_local(), -1);
  for (int i = 0; i < n; ++i) number[entities_[i]] = owned.global(i);
  whole.partition.update_ghosts(number);
  const auto for_each_coupled = [&](int i, const auto& action) {
    const int first = whole.row_start[entities_[i]];
    for (int k = first; k < whole.row_start[entities_[i] + 1]; ++k)
      if (number[whole.columns[k]] >= 0) action(whole.columns[k], k - first);
  };
  std::vector<GlobalIndex> needed;
  for (int i = 0; i < n && whole.partition.n_local() > whole.partition.n_owned(); ++i)
    for_each_coupled(i, [&](int other, int /*place*/) {
      if (!owned.owns(number[other])) needed.push_back(number[other]);
    });
  partition_ = Partition(n, std::move(needed));
  positions_.resize(partition_.n_local());
  // The new numbers keep the order of the old, and so the rows stay sorted.
  CompressedRows pattern{{0}, {}};
  for (int i = 0; i < n; ++i) {
    for_each_coupled(i, [&](int other, int place) {
      pattern.entries.push_back(partition_.local(number[other]));
      positions_[pattern.entries.back()] = positions[other];
      sources_.push_back(place);
    });
    pattern.start.push_back(static_cast<int>(pattern.entries.size()));
  }
  matrix_ = std::make_unique<SparseMatrix>(partition_, whole.block, std::move(pattern));
  solver_ = make_linear_solver(*matrix_, settings, dim, positions_);
}

void SubmatrixSolver::copy_rows(int index) {
  const int block = whole_.block;
  const int entity = entities_[index];
  double* target = &matrix_->values[matrix_->first_value(index)];
  bool differs = false;
  for (int i = 0; i < block; ++i) {
    const double* const row =
        &whole_.values[whole_.first_value(entity) + i * whole_.row_length(entity)];
    for (int k = matrix_->row_start[index]; k < matrix_->row_start[index + 1]; ++k)
      for (int j = 0; j < block; ++j) {
        const double value = row[block * sources_[k] + j];
        differs |= std::exchange(*target++, value) != value;
      }
  }
  if (differs) matrix_->changed[index] = 1;
}

void SubmatrixSolver::enter() {
  const int n = partition_.n_owned();
#pragma omp parallel for
  for (int i = 0; i < n; ++i) copy_rows(i);
}

void SubmatrixSolver::leave() {
  for (int i = 0; i < partition_.n_owned(); ++i)
    if (std::exchange(has_changed_[i], 0) != 0) whole_.changed[entities_[i]] = 1;
}

void SubmatrixSolver::solve(const Vector& rhs, Vector& solution) {
  const int n = partition_.n_owned();
  const int* const entities = entities_.data();
  char* const is_changed = whole_.changed.data();
#pragma omp parallel for
  for (int i = 0; i < n; ++i)
    if (is_changed[entities[i]] != 0) {
      is_changed[entities[i]] = 0;
      has_changed_[i] = 1;
      copy_rows(i);
    }
  solver_->solve(rhs, solution);
}

}  // namespace fissura
