#include "fissura/linear/diagonal_solver.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "fissura/base/instructions.h"
#include "fissura/base/subnormals.h"

namespace fissura {
namespace {

constexpr int slice = 8;
using Floats = std::vector<float>;

/// Each few rows are filled up to the longest of them, and stored side by side.
class SlicedMatrix {
 public:
  explicit SlicedMatrix(const SparseMatrix& matrix)
      : n_slices((matrix.n_rows() + slice - 1) / slice),
        diagonal(static_cast<std::size_t>(n_slices) * slice),
        inverse_diagonal(diagonal.size()),
        matrix_(matrix),
        starts_{0} {
    for (int first = 0; first < matrix.n_rows(); first += slice) {
      int width = 0;
      for (int row = first; row < std::min(first + slice, matrix.n_rows()); ++row)
        width = std::max(width, matrix.row_length(row) - 1);
      starts_.push_back(starts_.back() + static_cast<std::size_t>(slice) * width);
      columns_.resize(starts_.back(), first);
    }
    values_.resize(columns_.size());
    copy_rows(std::vector<char>(matrix.n_rows(), 1));
  }

  void copy_rows(const std::vector<char>& is_due) {
#pragma omp parallel for schedule(static, 512)
    for (int row = 0; row < matrix_.n_rows(); ++row) {
      if (is_due[row] == 0) continue;
      std::size_t place = starts_[row / slice] + row % slice;
      for (int k = matrix_.row_start[row]; k < matrix_.row_start[row + 1]; ++k) {
        const auto value = static_cast<float>(matrix_.values[k]);
        if (matrix_.columns[k] == row) {
          diagonal[row] = value;
          inverse_diagonal[row] = 1 / value;
        } else {
          columns_[place] = matrix_.columns[k];
          values_[place] = value;
          place += slice;
        }
      }
    }
  }

  /// y = A x. Returns x . y.
  double multiply(const Floats& x, Floats& y) const {
    double product = 0;
#pragma omp parallel reduction(+ : product)
    vectorised([&](auto) {
      using Slice [[gnu::vector_size(slice * sizeof(float))]] = float;
      const auto slice_at = [](const float* values) {
        Slice loaded;
        std::memcpy(&loaded, values, sizeof(loaded));
        return loaded;
      };
      [[maybe_unused]] const FlushSubnormals flush;
      const float* const source = x.data();
      Slice products{};
#pragma omp for nowait
      for (int s = 0; s < n_slices; ++s) {
        const std::size_t first = static_cast<std::size_t>(s) * slice;
        const Slice own = slice_at(source + first);
        Slice sums = slice_at(&diagonal[first]) * own;
        for (std::size_t k = starts_[s]; k < starts_[s + 1]; k += slice) {
          const auto at = [&](int lane) { return source[columns_[k + lane]]; };
          sums +=
              slice_at(&values_[k]) * Slice{at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)};
        }
        std::memcpy(&y[first], &sums, sizeof(sums));
        products += own * sums;
      }
      for (int lane = 0; lane < slice; ++lane) product += products[lane];
    });
    return mpi::sum(product);
  }

  const int n_slices;
  Floats diagonal;  ///< zero in the rows that fill up the last slice
  Floats inverse_diagonal;

 private:
  const SparseMatrix& matrix_;
  std::vector<std::size_t> starts_;
  std::vector<int> columns_;
  Floats values_;
};

class DiagonalSolver : public LinearSolver {
 public:
  DiagonalSolver(SparseMatrix& matrix, double tolerance, MakeLinearSolver make_successor)
      : matrix_(matrix),
        tolerance_(tolerance),
        make_successor_(std::move(make_successor)),
        sliced_(matrix) {
    for (Floats* vector : {&x_, &residual_, &direction_, &image_})
      vector->resize(matrix.n_columns() + slice);
  }

  void solve(const Vector& rhs, Vector& solution) override {
    if (!successor_) {
      sliced_->copy_rows(matrix_.changed);
      std::fill(matrix_.changed.begin(), matrix_.changed.end(), 0);
      if (iterate(rhs, solution)) return;
      sliced_.reset();
      std::fill(matrix_.changed.begin(), matrix_.changed.end(), 1);
      successor_ = make_successor_();
    }
    successor_->solve(rhs, solution);
  }

  std::string name() const override {
    return successor_ ? successor_->name() : "CG with the diagonal";
  }
  long steps() const override { return steps_ + (successor_ ? successor_->steps() : 0); }

 private:
  /// About twice what multigrid would cost.
  static constexpr int most_steps = 120;
  /// The error's energy is the sum of all gains to come. It is estimated from how those of so many
  /// steps compare with the same number before.
  static constexpr int period = 3;

  bool is_done(const Vector& gains, double energy) const {
    if (gains.size() < static_cast<std::size_t>(2) * period) return false;
    const double last = std::accumulate(gains.end() - period, gains.end(), 0.0);
    const double earlier =
        std::accumulate(gains.end() - period - period, gains.end() - period, 0.0);
    return last * last <= tolerance_ * tolerance_ * energy * (earlier - last);
  }

  /// Moves along the direction. Returns the new r . D^-1 r.
  double advance(float length) {
    double product = 0;
#pragma omp parallel reduction(+ : product)
    vectorised([&](auto) {
      [[maybe_unused]] const FlushSubnormals flush;
      float* const x = x_.data();
      float* const residual = residual_.data();
      const float* const direction = direction_.data();
      const float* const image = image_.data();
      const int n = matrix_.n_rows();
      const float step = length;
      const float* const scale = sliced_->inverse_diagonal.data();
      constexpr int chunk = 1024;
#pragma omp for nowait
      for (int first = 0; first < n; first += chunk) {
        float sum = 0;
#pragma omp simd reduction(+ : sum)
        for (int i = first; i < std::min(first + chunk, n); ++i) {
          x[i] += step * direction[i];
          residual[i] -= step * image[i];
          sum += scale[i] * residual[i] * residual[i];
        }
        product += sum;
      }
    });
    return mpi::sum(product);
  }

  bool iterate(const Vector& rhs, Vector& solution) {
    const int n = matrix_.n_rows();
    const float* const inverse = sliced_->inverse_diagonal.data();
    // In this unit nothing leaves the range of single precision.
    double unit = 0;
#pragma omp parallel for simd reduction(+ : unit)
    for (int i = 0; i < n; ++i) unit += inverse[i] * rhs[i] * rhs[i];
    unit = std::sqrt(mpi::sum(unit));
    if (unit == 0) {
      std::fill_n(solution.begin(), n, 0);
      return true;
    }
#pragma omp parallel for simd
    for (int i = 0; i < n; ++i) {
      residual_[i] = static_cast<float>(rhs[i] * (1 / unit));
      x_[i] = 0;
    }
    Vector gains;
    double energy = 0;
    constexpr double rounding = 1e-12;
    double product = 1;
    float kept = 0;
    while (product > rounding && !is_done(gains, energy)) {
      if (gains.size() == most_steps) return false;
      ++steps_;
#pragma omp parallel for simd
      for (int i = 0; i < n; ++i) direction_[i] = inverse[i] * residual_[i] + kept * direction_[i];
      matrix_.partition.update_ghosts(direction_);
      const double length = product / sliced_->multiply(direction_, image_);
      if (!(length > 0 && std::isfinite(length))) return false;
      energy += gains.emplace_back(length * product);
      const double next = advance(static_cast<float>(length));
      if (!std::isfinite(next)) return false;
      kept = static_cast<float>(next / product);
      product = next;
    }
#pragma omp parallel for simd
    for (int i = 0; i < n; ++i) solution[i] = unit * x_[i];
    return true;
  }

  SparseMatrix& matrix_;
  double tolerance_;
  MakeLinearSolver make_successor_;
  std::optional<SlicedMatrix> sliced_;
  std::unique_ptr<LinearSolver> successor_;
  Floats x_;
  Floats residual_;
  Floats direction_;
  Floats image_;
  long steps_ = 0;
};

}  // namespace

std::unique_ptr<LinearSolver> make_diagonal_solver(SparseMatrix& matrix, double tolerance,
                                                   MakeLinearSolver make_successor) {
  return std::make_unique<DiagonalSolver>(matrix, tolerance, std::move(make_successor));
}

}  // namespace fissura
