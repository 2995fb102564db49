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
  /// With the energy of the solution before the first step.
  explicit ErrorEstimate(double energy) : energy_(energy) {}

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
  double energy_;
  double product_ = 0;
  /// What the solution and the direction would be for a unit of a mode without any stiffness.
  double smooth_response_ = 0;
  double smooth_direction_ = 1;
};

class DiagonalSolver : public LinearSolver {
 public:
  DiagonalSolver(SparseMatrix& matrix, double tolerance, bool has_red,
                 MakeLinearSolver make_successor)
      : matrix_(matrix),
        tolerance_(tolerance),
        most_steps_(has_red ? 80 : 120),
        make_successor_(std::move(make_successor)),
        sliced_(std::in_place, matrix, has_red) {
    for (Floats* vector : {&x_, &residual_, &direction_, &image_})
      vector->resize(sliced_->n_places());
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

  /// Calls `action(first, sums)` for each of some slices, with its first place and some registers
  /// to add to. Returns this rank's total.
  template <typename Action>
  static double for_each_slice(const std::vector<int>& slices, const Action& action) {
    constexpr std::size_t least_for_threads = 512;
    double total = 0;
#pragma omp parallel reduction(+ : total) if (slices.size() > least_for_threads)
    vectorised([&, own_action = action](auto bytes) {
      [[maybe_unused]] const FlushSubnormals flush;
      SlicedMatrix::Lanes<bytes()> sums{};
#pragma omp for nowait
      for (const int first : slices) own_action(first, sums);
      std::array<float, slice> lanes;
      sums.store(lanes.data());
      total = std::accumulate(lanes.begin(), lanes.end(), 0.0);
    });
    return total;
  }

  /// Sets the red unknowns of `values` so that their rows balance, with the right-hand side or with
  /// none. Returns this rank's product of the two.
  template <bool has_rhs>
  double settle_red(Floats& values) const {
    return for_each_slice(red_, [&, x = values.data()](int first, auto& sums) {
      using Lanes = std::decay_t<decltype(sums)>;
      Lanes rhs = has_rhs ? Lanes::load(&residual_[first]) : Lanes{};
      Lanes value = rhs;
      value.subtract(1, sliced_->couple<Lanes>(first, x));
      value.scale(Lanes::load(&sliced_->inverse_diagonal[first]));
      value.store(x + first);
      if constexpr (has_rhs) sums.add(value, rhs);
    });
  }

  /// In the black rows. Returns this rank's part of d . A d.
  double multiply_direction() {
    return for_each_slice(black_, [&](int first, auto& sums) {
      using Lanes = std::decay_t<decltype(sums)>;
      Lanes direction = Lanes::load(&direction_[first]);
      auto image = sliced_->couple<Lanes>(first, direction_.data());
      image.add(Lanes::load(&sliced_->diagonal[first]), direction);
      image.store(&image_[first]);
      sums.add(image, direction);
    });
  }

  /// Moves along the direction. Returns the new r . D^-1 r.
  double advance(float length) {
    return mpi::sum(for_each_slice(
        black_,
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

  void turn_direction(float kept) {
    for_each_slice(black_, [kept, r = residual_.data(), d = direction_.data(),
                            inverse = sliced_->inverse_diagonal.data()](int first, auto& sums) {
      using Lanes = std::decay_t<decltype(sums)>;
      Lanes direction = Lanes::load(d + first);
      direction.scale(kept);
      direction.add(Lanes::load(inverse + first), Lanes::load(r + first));
      direction.store(d + first);
    });
    sliced_->update_ghosts(direction_);
    settle_red<false>(direction_);
  }

  /// Sets the residual, in a unit in which r . D^-1 r is 1 and so nothing leaves the range of
  /// single precision. Returns that unit.
  double start(const Vector& rhs) {
    const int n = matrix_.n_rows();
    const int* const places = sliced_->places();
    const double unit = std::sqrt(mpi::sum(
        Indices(n).sum_of([inverse = sliced_->inverse_diagonal.data(), places, b = rhs.data()](
                              int i, int /*k*/) { return inverse[places[i]] * b[i] * b[i]; })));
    const double scale = unit == 0 ? 0 : 1 / unit;
#pragma omp parallel for
    for (int i = 0; i < n; ++i) residual_[places[i]] = static_cast<float>(scale * rhs[i]);
    std::fill(x_.begin(), x_.end(), 0.0F);
    std::fill(direction_.begin(), direction_.end(), 0.0F);
    red_.clear();
    black_.clear();
    for (int first = 0; first < sliced_->first_ghost(); first += slice)
      if (!sliced_->is_held(first) || std::any_of(&residual_[first], &residual_[first] + slice,
                                                  [](float value) { return value != 0; }))
        (first < sliced_->first_black() ? red_ : black_).push_back(first);
    return unit;
  }

  bool iterate(const Vector& rhs, Vector& solution) {
    constexpr double rounding = 1e-12;
    const double unit = start(rhs);
    // The first step is that of the red unknowns alone.
    ErrorEstimate error(mpi::sum(settle_red<true>(direction_)));
    if (!red_.empty()) multiply_direction();
    double product = advance(red_.empty() ? 0.0F : 1.0F);
    double last_product = 1;
    for (int step = 0; product > rounding && !error.is_below(tolerance_); ++step, ++steps_) {
      if (step == most_steps_) return false;
      turn_direction(static_cast<float>(product / last_product));
      const double length = product / mpi::sum(multiply_direction());
      last_product = std::exchange(product, advance(static_cast<float>(length)));
      if (!(length > 0 && std::isfinite(product))) return false;
      error.record(length, last_product, product);
    }
    settle_red<true>(x_);
    const int n = matrix_.n_rows();
    const int* const places = sliced_->places();
#pragma omp parallel for
    for (int i = 0; i < n; ++i) solution[i] = unit * x_[places[i]];
    return std::isfinite(product);
  }

  SparseMatrix& matrix_;
  double tolerance_;
  int most_steps_;  ///< about what multigrid would cost
  MakeLinearSolver make_successor_;
  std::optional<SlicedMatrix> sliced_;
  std::unique_ptr<LinearSolver> successor_;
  /// The first places of the slices that are not held at rest.
  std::vector<int> red_;
  std::vector<int> black_;
  Floats x_;
  Floats residual_;
  Floats direction_;
  Floats image_;
  long steps_ = 0;
};

}  // namespace

std::unique_ptr<LinearSolver> make_diagonal_solver(SparseMatrix& matrix, double tolerance,
                                                   bool has_red,
                                                   const MakeLinearSolver& make_successor) {
  return std::make_unique<DiagonalSolver>(matrix, tolerance, has_red, make_successor);
}

}  // namespace fissura
