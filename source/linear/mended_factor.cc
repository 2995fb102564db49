#include "fissura/linear/mended_factor.h"

#include <cmath>
#include <numeric>
#include <utility>

#include "fissura/base/flags.h"
#include "fissura/base/indices.h"

namespace fissura {
namespace {

/// The old factor's error, as a share of the solution's energy. Above the first the factor is
/// renewed for the next solve, and above the second for this one.
constexpr double tolerated_error = 0.2;
constexpr double greatest_error = 0.5;
constexpr int n_sweeps = 2;
/// Of the rows. Sweeping more costs about as much as a new factor.
constexpr double most_stale_rows = 0.3;

template <int block>
class MendedFactor : public LinearSolver, private Focus {
 public:
  MendedFactor(SparseMatrix& matrix, std::unique_ptr<Preconditioner> factor)
      : matrix_(matrix),
        factor_(std::move(factor)),
        is_stale_(matrix.changed.size()),
        x_(matrix.n_columns()) {}

  void solve(const Vector& rhs, Vector& solution) override {
    note_changes();
    if (const auto n_stale =
            static_cast<double>(mpi::count(static_cast<std::int64_t>(stale_.size())));
        n_stale > 0) {
      if (error_ <= tolerated_error &&
          n_stale < most_stale_rows * static_cast<double>(matrix_.partition.n_global())) {
        solve_and_mend(rhs, solution);
        if (error_ <= greatest_error) return;
      }
      renew();
    }
    factor_->apply(rhs, solution);
  }

  void catch_up() override { error_ = 1; }
  std::string name() const override { return factor_->name(); }
  Focus* focus() override { return factor_->focus() != nullptr ? this : nullptr; }

  std::vector<int> reach(const std::vector<int>& entities) const override {
    return factor_->focus()->reach(entities);
  }

  void narrow(const std::vector<int>& entities) override {
    factor_->focus()->narrow(entities);
    reached_ = reach(entities);
    is_reached_.assign(matrix_.partition.n_local(), 0);
    for (const int entity : reached_) is_reached_[entity] = 1;
    matrix_.partition.update_ghosts(is_reached_);
    is_narrow_ = true;
  }

  void widen(Vector& solution) override {
    factor_->focus()->widen(solution);
    is_narrow_ = false;
  }

 private:
  /// One that has changed since the factor was made.
  struct Row {
    int entity;
    SmallMatrix<block, block> inverse_diagonal;
  };

  void note_changes() {
    for_each_flagged(matrix_.changed.data(), matrix_.partition.n_owned(), [&](int entity) {
      matrix_.changed[entity] = 0;
      if (std::exchange(is_stale_[entity], 1) == 0) stale_.push_back(entity);
    });
  }

  void renew() {
    matrix_.changed.swap(is_stale_);
    factor_->update();
    for (const int entity : stale_) matrix_.changed[entity] = 0;
    stale_.clear();
    error_ = 0;
  }

  typename BlockRow<block>::Values residual(int entity, const Vector& rhs) const {
    const BlockRow<block> row(matrix_, entity);
    auto result = row.multiply(x_.data(), 0, row.size);
    for (int i = 0; i < block; ++i) result[i] = rhs[block * entity + i] - result[i];
    return result;
  }

  /// Returns the energy that it gains.
  double relax(const Row& row, const Vector& rhs) {
    const auto forces = residual(row.entity, rhs);
    double gain = 0;
    for (int i = 0; i < block; ++i) {
      const double step =
          std::inner_product(forces.begin(), forces.end(), row.inverse_diagonal[i].begin(), 0.0);
      x_[block * row.entity + i] += step;
      gain += step * forces[i];
    }
    return gain;
  }

  /// The old solution leaves a residual r in the stale rows only. x . r is how far the old matrix
  /// misses its energy, and the sweeps' gain shows the errors that cancel in that.
  void solve_and_mend(const Vector& rhs, Vector& solution) {
    factor_->apply(rhs, x_);
    matrix_.partition.update_ghosts(x_, block);
    const Indices entities = is_narrow_ ? Indices(reached_) : Indices(matrix_.partition.n_owned());
    double energy = 0;
#pragma omp parallel for reduction(+ : energy)
    for (int k = 0; k < entities.size(); ++k)
      for (int i = block * entities[k]; i < block * (entities[k] + 1); ++i)
        energy += rhs[i] * x_[i];
    double missed = 0;
    mended_.clear();
    for (const int entity : stale_) {
      const BlockRow<block> row(matrix_, entity);
      if (is_narrow_ && !std::all_of(row.columns, row.columns + row.size,
                                     [&](int other) { return is_reached_[other] != 0; }))
        continue;
      const auto diagonal = std::find(row.columns, row.columns + row.size, entity) - row.columns;
      mended_.push_back(
          {entity, symmetric_inverse<block>(row.block_at(static_cast<int>(diagonal)))});
      const auto forces = residual(entity, rhs);
      missed = std::inner_product(forces.begin(), forces.end(), &x_[block * entity], missed);
    }
    double gain = 0;
    for (int sweep = 0; sweep < n_sweeps; ++sweep) {
      for (const Row& row : mended_) gain += relax(row, rhs);
      for (auto row = mended_.rbegin(); row != mended_.rend(); ++row) gain += relax(*row, rhs);
    }
#pragma omp parallel for
    for (int k = 0; k < entities.size(); ++k)
      std::copy_n(&x_[block * entities[k]], block, &solution[block * entities[k]]);
    std::array sums = {missed, gain, energy};
    mpi::sum_in_place(sums.data(), sums.size());
    error_ = sums[2] == 0 ? 0 : std::max(std::abs(sums[0]), sums[1]) / std::abs(sums[2]);
  }

  SparseMatrix& matrix_;
  std::unique_ptr<Preconditioner> factor_;
  std::vector<char> is_stale_;
  std::vector<int> stale_;
  std::vector<Row> mended_;
  bool is_narrow_ = false;
  std::vector<int> reached_;
  std::vector<char> is_reached_;
  Vector x_;
  double error_ = 1;  ///< in the last solve; at first there is no factor
};

}  // namespace

std::unique_ptr<LinearSolver> make_mended_factor(SparseMatrix& matrix,
                                                 std::unique_ptr<Preconditioner> factor) {
  return with_block(matrix.block, [&](auto block) -> std::unique_ptr<LinearSolver> {
    return std::make_unique<MendedFactor<block()>>(matrix, std::move(factor));
  });
}

}  // namespace fissura
