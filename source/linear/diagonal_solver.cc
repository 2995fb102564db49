#include "fissura/linear/diagonal_solver.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "fissura/base/instructions.h"
#include "fissura/base/subnormals.h"
#include "fissura/linear/sliced_matrix.h"

namespace fissura {
namespace {

/// Estimates the energy of CG's error in two ways, each of which misses some errors.
class ErrorEstimate {
 public:
  /// After each step. The products are r . D^-1 r before and after it.
  void record(double length, double product, double next_product) {
    energy_ += gains_.emplace_back(length * product);
    smooth_response_ += length * smooth_direction_;
    smooth_direction_ = 1 + next_product / product * smooth_direction_;
    product_ = next_product;
  }

  bool is_below(double tolerance) const {
    if (gains_.size() < static_cast<std::size_t>(2) * period) return false;
    const double allowed = tolerance * tolerance * energy_;
    // The error is the sum of the gains to come, which should fall as they did of late.
    const double last = std::accumulate(gains_.end() - period, gains_.end(), 0.0);
    const double earlier =
        std::accumulate(gains_.end() - period - period, gains_.end() - period, 0.0);
    // They fall too fast where rough errors have hidden a smooth one. That shows in the residual,
    // with the response in the place of the inverse of the least eigenvalue.
    return last * last <= allowed * (earlier - last) &&
           product_ * smooth_response_ / smooth_direction_ <= pessimism * allowed;
  }

 private:
  static constexpr int period = 3;
  /// The second estimate takes the whole residual for smooth, and is up to ten times too high.
  static constexpr double pessimism = 3;

  Vector gains_;
  double energy_ = 0;
  double product_ = 0;
  /// What the solution and the direction would be for a unit of a mode without any stiffness.
  double smooth_response_ = 0;
  double smooth_direction_ = 1;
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
  using Floats = std::vector<float>;
  static constexpr int slice = SlicedMatrix::slice;
  /// About what multigrid would cost.
  static constexpr int most_steps = 120;

  /// Calls `action(first, sums)` for each slice that moves, with its first row and some registers
  /// to add to. Returns this rank's total.
  template <typename Action>
  double for_each_slice(const Action& action) const {
    constexpr std::size_t least_for_threads = 1024;
    double total = 0;
#pragma omp parallel reduction(+ : total) if (moving_.size() > least_for_threads)
    vectorised([&, own_action = action](auto bytes) {
      [[maybe_unused]] const FlushSubnormals flush;
      SlicedMatrix::Lanes<bytes()> sums{};
#pragma omp for nowait
      for (const int first : moving_) own_action(first, sums);
      std::array<float, slice> lanes;
      sums.store(lanes.data());
      total = std::accumulate(lanes.begin(), lanes.end(), 0.0);
    });
    return total;
  }

  /// Returns d . A d.
  double multiply_direction() {
    matrix_.partition.update_ghosts(direction_);
    return mpi::sum(for_each_slice([&](int first, auto& sums) {
      using Lanes = std::decay_t<decltype(sums)>;
      auto image = sliced_->multiply<Lanes>(first, direction_.data());
      image.store(&image_[first]);
      sums.add(image, Lanes::load(&direction_[first]));
    }));
  }

  /// Moves along the direction. Returns the new r . D^-1 r.
  double advance(float length) {
    return mpi::sum(for_each_slice(
        [length, x = x_.data(), r = residual_.data(), d = direction_.data(), image = image_.data(),
         inverse = sliced_->inverse_diagonal.data()](int first, auto& sums) {
          using Lanes = std::decay_t<decltype(sums)>;
          Lanes solution = Lanes::load(x + first);
          solution.add(length, Lanes::load(d + first));
          solution.store(x + first);
          Lanes residual = Lanes::load(r + first);
          residual.subtract(length, Lanes::load(image + first));
          residual.store(r + first);
          Lanes scaled = residual;
          scaled.scale(Lanes::load(inverse + first));
          sums.add(scaled, residual);
        }));
  }

  /// The slice after the last owned row holds ghosts, which this spoils until they are updated.
  void turn_direction(float kept) {
    for_each_slice([kept, r = residual_.data(), d = direction_.data(),
                    inverse = sliced_->inverse_diagonal.data()](int first, auto& sums) {
      using Lanes = std::decay_t<decltype(sums)>;
      Lanes direction = Lanes::load(d + first);
      direction.scale(kept);
      direction.add(Lanes::load(inverse + first), Lanes::load(r + first));
      direction.store(d + first);
    });
  }

  /// Sets the residual, in a unit in which r . D^-1 r is 1 and so nothing leaves the range of
  /// single precision. Returns that unit.
  double start(const Vector& rhs) {
    const int n = matrix_.n_rows();
    const float* const inverse = sliced_->inverse_diagonal.data();
    const double unit = std::sqrt(mpi::sum(Indices(n).sum_of(
        [inverse, b = rhs.data()](int i, int /*k*/) { return inverse[i] * b[i] * b[i]; })));
    const double scale = unit == 0 ? 0 : 1 / unit;
#pragma omp parallel for simd
    for (int i = 0; i < n; ++i) {
      residual_[i] = static_cast<float>(scale * rhs[i]);
      x_[i] = direction_[i] = 0;
    }
    moving_.clear();
    for (int first = 0; first < n; first += slice)
      if (!sliced_->is_held(first) || std::any_of(&residual_[first], &residual_[first + slice],
                                                  [](float value) { return value != 0; }))
        moving_.push_back(first);
    return unit;
  }

  bool iterate(const Vector& rhs, Vector& solution) {
    constexpr double rounding = 1e-12;
    const double unit = start(rhs);
    ErrorEstimate error;
    double product = unit == 0 ? 0 : 1;
    double last_product = 1;
    for (int step = 0; product > rounding && !error.is_below(tolerance_); ++step, ++steps_) {
      if (step == most_steps) return false;
      turn_direction(static_cast<float>(product / last_product));
      const double length = product / multiply_direction();
      last_product = std::exchange(product, advance(static_cast<float>(length)));
      if (!(length > 0 && std::isfinite(product))) return false;
      error.record(length, last_product, product);
    }
    const int n = matrix_.n_rows();
#pragma omp parallel for simd
    for (int i = 0; i < n; ++i) solution[i] = unit * x_[i];
    return true;
  }

  SparseMatrix& matrix_;
  double tolerance_;
  MakeLinearSolver make_successor_;
  std::optional<SlicedMatrix> sliced_;
  std::unique_ptr<LinearSolver> successor_;
  std::vector<int> moving_;  ///< the first rows of the slices that are not held at rest
  Floats x_;
  Floats residual_;
  Floats direction_;
  Floats image_;
  long steps_ = 0;
};

}  // namespace

std::unique_ptr<LinearSolver> make_diagonal_solver(SparseMatrix& matrix, double tolerance,
                                                   const MakeLinearSolver& make_successor) {
  return std::make_unique<DiagonalSolver>(matrix, tolerance, make_successor);
}

}  // namespace fissura
