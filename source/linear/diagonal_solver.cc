#include "fissura/linear/diagonal_solver.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fissura/base/meter.h"
#include "fissura/linear/error_estimate.h"
#include "fissura/linear/moving_slices.h"
#include "fissura/linear/succession.h"

namespace fissura {
namespace {

/// r . D^-1 r
template <typename Lanes>
void add_loudness(const Lanes& residual, const float* inverse_diagonal, Lanes& sums) {
  Lanes scaled = Lanes::load(inverse_diagonal);
  scaled.scale(residual);
  sums.add(scaled, residual);
}

class DiagonalSolver {
 public:
  static constexpr const char* name = "CG with the diagonal";
  long steps = 0;

  DiagonalSolver(const SparseMatrix& matrix, double tolerance, bool has_red)
      : matrix_(matrix),
        tolerance_(tolerance),
        most_steps_(has_red ? 80 : 120),
        quiet_share_(has_red ? 0.01 : rounding),
        sliced_(matrix, has_red),
        moving_(sliced_),
        n_slices_(mpi::sum(sliced_.first_ghost() - sliced_.first_black()) / slice) {
    for (Floats* vector : {&x_, &residual_, &direction_, &image_})
      vector->resize(sliced_.n_places());
  }

  bool solve(const Vector& rhs, Vector& solution) {
    sliced_.copy_rows(matrix_.changed);
    return iterate(rhs, solution);
  }

 private:
  static constexpr int slice = SlicedMatrix::slice;
  static constexpr double rounding = 1e-12;  ///< of r . D^-1 r, in single precision

  /// Sets the red unknowns of `values` so that their rows balance, with the right-hand side or with
  /// none. Returns this rank's product of the two.
  template <bool has_rhs>
  double settle_red(Floats& values) const {
    const std::vector<int>& red = has_rhs ? moving_.free_red() : moving_.red();
    return for_each_slice(red, [&, x = values.data()](int first, auto& sums) {
      using Lanes = std::decay_t<decltype(sums)>;
      Lanes rhs = has_rhs ? Lanes::load(&residual_[first]) : Lanes{};
      Lanes value = rhs;
      value.subtract(1, sliced_.couple<Lanes>(first, x));
      value.scale(Lanes::load(&sliced_.inverse_diagonal[first]));
      value.store(x + first);
      if constexpr (has_rhs) sums.add(value, rhs);
    });
  }

  /// In the black rows. Returns this rank's part of d . A d.
  double multiply_direction() {
    return for_each_slice(moving_.black(), [&](int first, auto& sums) {
      using Lanes = std::decay_t<decltype(sums)>;
      Lanes direction = Lanes::load(&direction_[first]);
      auto image = sliced_.couple<Lanes>(first, direction_.data());
      image.add(Lanes::load(&sliced_.diagonal[first]), direction);
      image.store(&image_[first]);
      sums.add(image, direction);
    });
  }

  /// Moves along the direction. Returns this rank's new r . D^-1 r in the moving slices.
  double advance(float length) {
    return for_each_slice(
        moving_.black(),
        [length, x = x_.data(), r = residual_.data(), d = direction_.data(), image = image_.data(),
         inverse = sliced_.inverse_diagonal.data()](int first, auto& sums) {
          using Lanes = std::decay_t<decltype(sums)>;
          Lanes solution = Lanes::load(x + first);
          solution.add(length, Lanes::load(d + first));
          solution.store(x + first);
          Lanes residual = Lanes::load(r + first);
          residual.subtract(length, Lanes::load(image + first));
          residual.store(r + first);
          add_loudness(residual, inverse + first, sums);
        });
  }

  /// The same for the watched slices, whose own direction is zero.
  double advance_watched(float length) {
    return for_each_slice(moving_.watched(), [&, length](int first, auto& sums) {
      using Lanes = std::decay_t<decltype(sums)>;
      Lanes residual = Lanes::load(&residual_[first]);
      residual.subtract(length, sliced_.couple<Lanes>(first, direction_.data()));
      residual.store(&residual_[first]);
      add_loudness(residual, &sliced_.inverse_diagonal[first], sums);
    });
  }

  /// Leaves no more than the quiet share of this product in slices that stay. Returns what it adds
  /// to the moving ones.
  double wake(double product) {
    const auto threshold = static_cast<float>(quiet_share_ * product / n_slices_);
    return mpi::sum(moving_.wake(residual_, threshold));
  }

  /// Returns the new r . M^-1 r of the slices that move next.
  double take_step(float length) {
    std::array<double, 2> products = {advance(length),
                                      advance_watched(length) + moving_.loudness_asleep()};
    mpi::sum_in_place(products.data(), products.size());
    const auto [moving, quiet] = products;
    return quiet > quiet_share_ * moving ? moving + wake(moving + quiet) : moving;
  }

  void turn_direction(float kept) {
    for_each_slice(moving_.black(),
                   [kept, r = residual_.data(), d = direction_.data(),
                    inverse = sliced_.inverse_diagonal.data()](int first, auto& sums) {
                     using Lanes = std::decay_t<decltype(sums)>;
                     Lanes direction = Lanes::load(d + first);
                     direction.scale(kept);
                     direction.add(Lanes::load(inverse + first), Lanes::load(r + first));
                     direction.store(d + first);
                   });
    sliced_.update_ghosts(direction_);
    settle_red<false>(direction_);
  }

  /// Sets the residual, in a unit in which r . D^-1 r is 1 and so nothing leaves the range of
  /// single precision. Returns that unit.
  double start(const Vector& rhs) {
    const int n = matrix_.n_rows();
    const int* const places = sliced_.places();
    const double unit = std::sqrt(mpi::sum(
        Indices(n).sum_of([inverse = sliced_.inverse_diagonal.data(), places, b = rhs.data()](
                              int i, int /*k*/) { return inverse[places[i]] * b[i] * b[i]; })));
    const double scale = unit == 0 ? 0 : 1 / unit;
#pragma omp parallel for
    for (int i = 0; i < n; ++i) residual_[places[i]] = static_cast<float>(scale * rhs[i]);
    std::fill(x_.begin(), x_.end(), 0.0F);
    std::fill(direction_.begin(), direction_.end(), 0.0F);
    moving_.start(residual_);
    return unit;
  }

  bool iterate(const Vector& rhs, Vector& solution) {
    const double unit = start(rhs);
    // The first step is that of the red unknowns alone.
    ErrorEstimate error(mpi::sum(settle_red<true>(direction_)));
    const bool has_red = !moving_.red().empty();
    if (has_red) multiply_direction();
    double product = mpi::sum(advance(has_red ? 1.0F : 0.0F));
    if (!std::isfinite(product)) return false;
    std::fill_n(direction_.begin(), sliced_.first_black(), 0.0F);
    product = wake(product);
    double last_product = 1;
    for (int step = 0; product > rounding && !error.is_below(tolerance_); ++step, ++steps) {
      if (step == most_steps_) return false;
      const Meter meter(Kernel::scalar_solve, bytes_of_step());
      turn_direction(static_cast<float>(product / last_product));
      const double length = product / mpi::sum(multiply_direction());
      last_product = std::exchange(product, take_step(static_cast<float>(length)));
      if (!(length > 0 && std::isfinite(product))) return false;
      error.record(length, last_product, product);
    }
    settle_red<true>(x_);
    const int n = matrix_.n_rows();
    const int* const places = sliced_.places();
#pragma omp parallel for
    for (int i = 0; i < n; ++i) solution[i] = unit * x_[places[i]];
    return std::isfinite(product);
  }

  /// Of the mean row, in the slices that are not asleep.
  double bytes_of_step() const {
    const std::size_t n_slices =
        moving_.red().size() + moving_.black().size() + moving_.watched().size();
    return static_cast<double>(slice * n_slices) *
           (8.0 * static_cast<double>(matrix_.columns.size()) / (matrix_.n_rows() + 1) + 32);
  }

  const SparseMatrix& matrix_;
  double tolerance_;
  int most_steps_;  ///< about what multigrid would cost
  /// Of r . D^-1 r, in slices that do not move. Waking more than a few percent at once would spoil
  /// the directions' conjugacy. Slices are not as symmetric as the mesh, like the red unknowns.
  double quiet_share_;
  SlicedMatrix sliced_;
  MovingSlices moving_;
  double n_slices_;  ///< black ones, on all ranks
  Floats x_;
  Floats residual_;
  Floats direction_;
  Floats image_;
};

}  // namespace

std::unique_ptr<LinearSolver> make_diagonal_solver(SparseMatrix& matrix, double tolerance,
                                                   bool has_red,
                                                   const MakeLinearSolver& make_successor) {
  return std::make_unique<Succession<DiagonalSolver>>(
      matrix, std::make_unique<DiagonalSolver>(matrix, tolerance, has_red), make_successor);
}

}  // namespace fissura
