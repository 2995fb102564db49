#include "fissura/linear/diagonal_solver.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "fissura/linear/error_estimate.h"
#include "fissura/linear/moving_slices.h"
#include "fissura/linear/nodal_correction.h"

namespace fissura {
namespace {

/// r . D^-1 r
template <typename Lanes>
void add_loudness(const Lanes& residual, const float* inverse_diagonal, Lanes& sums) {
  Lanes scaled = Lanes::load(inverse_diagonal);
  scaled.scale(residual);
  sums.add(scaled, residual);
}

class DiagonalSolver : public LinearSolver {
 public:
  DiagonalSolver(SparseMatrix& matrix, double tolerance, bool has_red,
                 MakeLinearSolver make_successor, MakeNodalSpace make_nodes)
      : matrix_(matrix),
        tolerance_(tolerance),
        most_steps_(has_red ? 80 : 120),
        make_successor_(std::move(make_successor)),
        make_nodes_(std::move(make_nodes)),
        quiet_share_(has_red ? 0.01 : rounding),
        sliced_(std::in_place, matrix, has_red),
        moving_(std::in_place, *sliced_),
        n_slices_(mpi::sum(sliced_->first_ghost() - sliced_->first_black()) / slice) {
    for (Floats* vector : {&x_, &residual_, &direction_, &image_})
      vector->resize(sliced_->n_places());
  }

  void solve(const Vector& rhs, Vector& solution) override {
    if (!successor_) {
      sliced_->copy_rows(matrix_.changed);
      std::fill(matrix_.changed.begin(), matrix_.changed.end(), 0);
      if (iterate(rhs, solution)) return;
      nodes_.reset();
      moving_.reset();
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
  static constexpr int slice = SlicedMatrix::slice;
  static constexpr double rounding = 1e-12;  ///< of r . D^-1 r, in single precision
  /// The nodes save three quarters of the steps, but then all slices move, at twice the price.
  static constexpr double share_for_nodes = 0.3;

  /// Sets the red unknowns of `values` so that their rows balance, with the right-hand side or with
  /// none. Returns this rank's product of the two.
  template <bool has_rhs>
  double settle_red(Floats& values) const {
    const std::vector<int>& red = has_rhs ? moving_->free_red() : moving_->red();
    return for_each_slice(red, [&, x = values.data()](int first, auto& sums) {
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
    return for_each_slice(moving_->black(), [&](int first, auto& sums) {
      using Lanes = std::decay_t<decltype(sums)>;
      Lanes direction = Lanes::load(&direction_[first]);
      auto image = sliced_->couple<Lanes>(first, direction_.data());
      image.add(Lanes::load(&sliced_->diagonal[first]), direction);
      image.store(&image_[first]);
      sums.add(image, direction);
    });
  }

  /// Moves along the direction. Returns this rank's new r . D^-1 r in the moving slices.
  double advance(float length) {
    return for_each_slice(
        moving_->black(),
        [length, x = x_.data(), r = residual_.data(), d = direction_.data(), image = image_.data(),
         inverse = sliced_->inverse_diagonal.data()](int first, auto& sums) {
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
    return for_each_slice(moving_->watched(), [&, length](int first, auto& sums) {
      using Lanes = std::decay_t<decltype(sums)>;
      Lanes residual = Lanes::load(&residual_[first]);
      residual.subtract(length, sliced_->couple<Lanes>(first, direction_.data()));
      residual.store(&residual_[first]);
      add_loudness(residual, &sliced_->inverse_diagonal[first], sums);
    });
  }

  /// Leaves no more than the quiet share of this product in slices that stay. Returns what it adds
  /// to the moving ones.
  double wake(double product) {
    const auto threshold = static_cast<float>(quiet_share_ * product / n_slices_);
    const double added = moving_->wake(residual_, threshold);
    std::array<double, 2> sums = {added, static_cast<double>(moving_->black().size())};
    mpi::sum_in_place(sums.data(), sums.size());
    moving_share_ = sums[1] / n_slices_;
    return sums[0];
  }

  /// Returns the new r . M^-1 r of the slices that move next.
  double take_step(float length) {
    if (uses_nodes_) {
      const double product = advance(length);
      return mpi::sum(product + nodes_->solve(residual_));
    }
    std::array<double, 2> products = {advance(length),
                                      advance_watched(length) + moving_->loudness_asleep()};
    mpi::sum_in_place(products.data(), products.size());
    const auto [moving, quiet] = products;
    return quiet > quiet_share_ * moving ? moving + wake(moving + quiet) : moving;
  }

  void turn_direction(float kept) {
    for_each_slice(
        moving_->black(),
        [kept, nodes = uses_nodes_ ? &*nodes_ : nullptr, r = residual_.data(),
         d = direction_.data(), inverse = sliced_->inverse_diagonal.data()](int first, auto& sums) {
          using Lanes = std::decay_t<decltype(sums)>;
          Lanes direction = Lanes::load(d + first);
          direction.scale(kept);
          direction.add(Lanes::load(inverse + first), Lanes::load(r + first));
          if (nodes != nullptr) direction.add(1, nodes->at<Lanes>(first));
          direction.store(d + first);
        });
    complete_direction();
  }

  /// From its black rows.
  void complete_direction() {
    sliced_->update_ghosts(direction_);
    settle_red<false>(direction_);
  }

  /// Returns the new r . M^-1 r, for the diagonal and the nodes together.
  double bring_in_nodes() {
    if (!nodes_) nodes_.emplace(matrix_, *sliced_, make_nodes_());
    moving_->move_all();
    std::fill(image_.begin(), image_.end(), 0.0F);
    for (const int first : moving_->black()) std::fill_n(&direction_[first], slice, 1.0F);
    complete_direction();
    multiply_direction();
    nodes_->set_decay(image_);
    uses_nodes_ = true;
    return take_step(0);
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
    moving_->start(residual_);
    uses_nodes_ = false;
    return unit;
  }

  bool iterate(const Vector& rhs, Vector& solution) {
    const double unit = start(rhs);
    // The first step is that of the red unknowns alone.
    ErrorEstimate error(mpi::sum(settle_red<true>(direction_)));
    const bool has_red = !moving_->red().empty();
    if (has_red) multiply_direction();
    double product = mpi::sum(advance(has_red ? 1.0F : 0.0F));
    if (!std::isfinite(product)) return false;
    std::fill_n(direction_.begin(), sliced_->first_black(), 0.0F);
    product = wake(product);
    double last_product = 1;
    for (int step = 0; product > rounding && !error.is_below(tolerance_); ++step, ++steps_) {
      if (step == most_steps_) return false;
      auto kept = static_cast<float>(product / last_product);
      if (make_nodes_ && !uses_nodes_ && moving_share_ > share_for_nodes) {
        product = bring_in_nodes();
        error.restart();
        kept = 0;
      }
      turn_direction(kept);
      const double length = product / mpi::sum(multiply_direction());
      last_product = std::exchange(product, take_step(static_cast<float>(length)));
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
  MakeNodalSpace make_nodes_;
  /// Of r . D^-1 r, in slices that do not move. Waking more than a few percent at once would spoil
  /// the directions' conjugacy. Slices are not as symmetric as the mesh, like the red unknowns.
  double quiet_share_;
  std::optional<SlicedMatrix> sliced_;
  std::optional<MovingSlices> moving_;
  std::optional<NodalCorrection> nodes_;
  bool uses_nodes_ = false;  ///< in the present solve
  double moving_share_ = 0;
  double n_slices_;  ///< black ones, on all ranks
  std::unique_ptr<LinearSolver> successor_;
  Floats x_;
  Floats residual_;
  Floats direction_;
  Floats image_;
  long steps_ = 0;
};

}  // namespace

std::unique_ptr<LinearSolver> make_diagonal_solver(SparseMatrix& matrix, double tolerance,
                                                   bool has_red,
                                                   const MakeLinearSolver& make_successor,
                                                   const MakeNodalSpace& make_nodes) {
  return std::make_unique<DiagonalSolver>(matrix, tolerance, has_red, make_successor, make_nodes);
}

}  // namespace fissura
