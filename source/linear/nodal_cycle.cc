#include "fissura/linear/nodal_cycle.h"

#include <cmath>

#include "fissura/base/meter.h"
#include "fissura/linear/nodal_correction.h"
#include "fissura/linear/succession.h"

namespace fissura {
namespace {

/// A cell's unknown has one node more around it than a face's.
std::vector<char> unknowns_in_cells(const CompressedRows& nodes_around) {
  std::vector<int> counts(nodes_around.start.size());
  std::adjacent_difference(nodes_around.start.begin(), nodes_around.start.end(), counts.begin());
  const int most = *std::max_element(counts.begin(), counts.end());
  std::vector<char> flags(counts.size() - 1);
  for (std::size_t i = 0; i < flags.size(); ++i)
    flags[i] = static_cast<char>(counts[i + 1] == most);
  return flags;
}

class NodalCycle {
 public:
  static constexpr const char* name = "CG with sweeps and the nodes";
  long steps = 0;

  NodalCycle(const SparseMatrix& matrix, const NodalSpace& space, double tolerance)
      : n_(matrix.n_rows()),
        tolerance_(tolerance),
        matrix_(matrix, unknowns_in_cells(space.nodes_around)),
        nodes_(matrix_, space),
        n_slices_(mpi::sum(static_cast<double>(matrix_.kept.size()))) {
    for (Floats* vector : {&x_, &residual_, &guess_, &change_, &direction_, &image_})
      vector->resize(SlicedRows::whole_slices(matrix_.n_places()));
  }

  bool solve(const Vector& rhs, Vector& solution) {
    constexpr int most_steps = 30;  // about what a factor or multigrid would cost
    constexpr double rounding = 1e-12;
    /// The first steps remove the rough error, and gain more than the next will.
    constexpr double least_ratio = 0.3;
    matrix_.follow_changes();
    const double unit = take(rhs);
    double energy = mpi::sum(eliminate());
    follow_band();
    nodes_.follow_changes();
    double last_gain = 0;
    double curvature = 0;
    for (int step = 0; unit != 0; ++step, ++steps) {
      if (step == most_steps) return false;
      const Meter meter(Kernel::scalar_solve, bytes_of_step());
      cycle();
      const double kept = step == 0 ? 0 : -mpi::sum(product(guess_, image_)) / curvature;
      curvature = mpi::sum(turn_direction(static_cast<float>(kept)));
      const double slope = mpi::sum(product(direction_, residual_));
      if (!std::isfinite(curvature + slope) || curvature < 0) return false;
      if (curvature == 0) break;
      advance(static_cast<float>(slope / curvature));
      // The error is the sum of the gains to come, which should fall as they last did.
      const double gain = slope * slope / curvature;
      const double ratio = std::max(least_ratio, gain / (last_gain + 1e-300));
      energy += last_gain = gain;
      if (gain * ratio <= (1 - ratio) * tolerance_ * tolerance_ * energy ||
          gain < rounding * energy) {
        ++steps;
        break;
      }
    }
    give(unit, solution);
    return true;
  }

 private:
  /// Sets the residual, in a unit in which r . D^-1 r is 1 and so nothing leaves the range of
  /// single precision. Returns that unit.
  double take(const Vector& rhs) {
    const int* const places = matrix_.places().data();
    const double unit = std::sqrt(mpi::sum(
        Indices(n_).sum_of([inverse = matrix_.inverse_diagonal.data(), places, b = rhs.data()](
                               int i, int /*k*/) { return inverse[places[i]] * b[i] * b[i]; })));
    const double scale = unit == 0 ? 0 : 1 / unit;
#pragma omp parallel for
    for (int i = 0; i < n_; ++i) residual_[places[i]] = static_cast<float>(scale * rhs[i]);
    return unit;
  }

  /// Moves the eliminated rows' residual to the kept ones. Returns this rank's energy of that.
  double eliminate() {
    const double energy = for_each_slice(matrix_.eliminated, [&](int first, auto& sums) {
      using Lanes = std::decay_t<decltype(sums)>;
      Lanes rhs = Lanes::load(&residual_[first]);
      Lanes value = Lanes::load(&matrix_.inverse_diagonal[first]);
      value.scale(rhs);
      value.store(&x_[first]);
      sums.add(value, rhs);
    });
    for_each_slice(matrix_.kept, [&](int first, auto& sums) {
      using Lanes = std::decay_t<decltype(sums)>;
      Lanes residual = Lanes::load(&residual_[first]);
      residual.subtract(1, matrix_.across.multiply<Lanes>(first, x_.data()));
      residual.store(&residual_[first]);
      Lanes{}.store(&x_[first]);
    });
    return energy;
  }

  /// Between cells that are held at a bound, an answer dies out within a row or two. So the steps
  /// keep to a *band*: the slices at a free cell or with a notable residual, and their
  /// surroundings.
  void follow_band() {
    constexpr int slice = SlicedRows::slice;
    constexpr double quiet_share = 1e-4;  // of r . D^-1 r, which is 1
    const auto quiet = static_cast<float>(quiet_share / n_slices_);
    const std::vector<int> core =
        collect<int>(static_cast<int>(matrix_.kept.size()), [&](int k, std::vector<int>& list) {
          const int first = matrix_.kept[k];
          float loudness = 0;
          int n_free = 0;
#pragma omp simd reduction(+ : loudness, n_free)
          for (int i = first; i < first + slice; ++i) {
            loudness += matrix_.inverse_diagonal[i] * residual_[i] * residual_[i];
            n_free += matrix_.is_at_free_cell[i];
          }
          if (loudness > quiet || n_free > 0) list.push_back(first);
        });
    if (!mpi::any(!std::includes(band_.begin(), band_.end(), core.begin(), core.end()))) return;
    band_ = nodes_.confine_to(core);
    colours_.assign(matrix_.colours.size(), {});
    for (std::size_t c = 0; c < colours_.size(); ++c)
      std::set_intersection(band_.begin(), band_.end(), matrix_.colours[c].begin(),
                            matrix_.colours[c].end(), std::back_inserter(colours_[c]));
    for (Floats* vector : {&guess_, &change_}) std::fill(vector->begin(), vector->end(), 0.0F);
  }

  void give(double unit, Vector& solution) {
    for_each_slice(matrix_.eliminated, [&](int first, auto& sums) {
      using Lanes = std::decay_t<decltype(sums)>;
      Lanes value = Lanes::load(&residual_[first]);
      value.subtract(1, matrix_.across.multiply<Lanes>(first, x_.data()));
      value.scale(Lanes::load(&matrix_.inverse_diagonal[first]));
      value.store(&x_[first]);
    });
    const int* const places = matrix_.places().data();
#pragma omp parallel for
    for (int i = 0; i < n_; ++i) solution[i] = unit * x_[places[i]];
  }

  /// That slice of (part + O - E) x.
  template <typename Lanes>
  Lanes beside(const SlicedRows& part, int first, const Floats& x) const {
    auto sum = part.multiply<Lanes>(first, x.data());
    if (matrix_.outer.is_empty(first)) return sum;
    sum.add(1, matrix_.outer.multiply<Lanes>(first, x.data()));
    Lanes excess = Lanes::load(&matrix_.stiffening[first]);
    excess.scale(Lanes::load(&x[first]));
    sum.subtract(1, excess);
    return sum;
  }

  /// Leaves the answer z to the residual in `guess_`, and what the sweep back has added to it in
  /// `change_`. Then S z = r + (lower + O - E) change.
  void cycle() {
    for (const std::vector<int>& colour : colours_)
      for_each_slice(colour, [&](int first, auto& sums) {
        using Lanes = std::decay_t<decltype(sums)>;
        Lanes value = Lanes::load(&residual_[first]);
        value.subtract(1, matrix_.lower.multiply<Lanes>(first, guess_.data()));
        value.scale(Lanes::load(&matrix_.inverse_diagonal[first]));
        value.store(&guess_[first]);
      });
    matrix_.update_ghosts(guess_);
    for_each_slice(band_, [&](int first, auto& sums) {
      beside<std::decay_t<decltype(sums)>>(matrix_.upper, first, guess_).store(&change_[first]);
    });
    nodes_.solve(change_);  // which is the residual's negative
    for_each_slice(band_, [&](int first, auto& sums) {
      using Lanes = std::decay_t<decltype(sums)>;
      Lanes value = Lanes::load(&guess_[first]);
      value.subtract(1, nodes_.at<Lanes>(first));
      value.store(&guess_[first]);
    });
    matrix_.update_ghosts(guess_);
    for (auto colour = colours_.rbegin(); colour != colours_.rend(); ++colour)
      for_each_slice(*colour, [&](int first, auto& sums) {
        using Lanes = std::decay_t<decltype(sums)>;
        Lanes value = Lanes::load(&residual_[first]);
        value.subtract(1, beside<Lanes>(matrix_.lower, first, guess_));
        value.subtract(1, matrix_.upper.multiply<Lanes>(first, guess_.data()));
        value.scale(Lanes::load(&matrix_.inverse_diagonal[first]));
        Lanes change = value;
        change.subtract(1, Lanes::load(&guess_[first]));
        value.store(&guess_[first]);
        change.store(&change_[first]);
      });
    matrix_.update_ghosts(change_);
  }

  /// Adds the cycle's answer to so much of the last direction. Returns this rank's d . S d.
  double turn_direction(float kept) {
    return for_each_slice(band_, [&, kept](int first, auto& sums) {
      using Lanes = std::decay_t<decltype(sums)>;
      Lanes direction = Lanes::load(&guess_[first]);
      direction.add(kept, Lanes::load(&direction_[first]));
      direction.store(&direction_[first]);
      auto image = beside<Lanes>(matrix_.lower, first, change_);
      image.add(1, Lanes::load(&residual_[first]));
      image.add(kept, Lanes::load(&image_[first]));
      image.store(&image_[first]);
      sums.add(direction, image);
    });
  }

  void advance(float length) {
    for_each_slice(band_, [&, length](int first, auto& sums) {
      using Lanes = std::decay_t<decltype(sums)>;
      Lanes solution = Lanes::load(&x_[first]);
      solution.add(length, Lanes::load(&direction_[first]));
      solution.store(&x_[first]);
      Lanes residual = Lanes::load(&residual_[first]);
      residual.subtract(length, Lanes::load(&image_[first]));
      residual.store(&residual_[first]);
    });
  }

  /// This rank's part.
  double product(const Floats& a, const Floats& b) const {
    return for_each_slice(band_, [&](int first, auto& sums) {
      using Lanes = std::decay_t<decltype(sums)>;
      sums.add(Lanes::load(&a[first]), Lanes::load(&b[first]));
    });
  }

  /// A row has some fifteen couplings to read, six weights of its nodes, and thirty other numbers.
  double bytes_of_step() const {
    return (8.0 * (15 + 6) + 4 * 30) * SlicedRows::slice * static_cast<double>(band_.size());
  }

  int n_;
  double tolerance_;
  CondensedMatrix matrix_;
  NodalCorrection nodes_;
  double n_slices_;  ///< kept ones, on all ranks
  std::vector<int> band_;
  std::vector<std::vector<int>> colours_;  ///< of the band
  // By place.
  Floats x_;
  Floats residual_;
  Floats guess_;
  Floats change_;
  Floats direction_;
  Floats image_;
};

}  // namespace

std::unique_ptr<LinearSolver> make_nodal_cycle(SparseMatrix& matrix, const NodalSpace& space,
                                               double tolerance,
                                               const MakeLinearSolver& make_successor) {
  return std::make_unique<Succession<NodalCycle>>(
      matrix, std::make_unique<NodalCycle>(matrix, space, tolerance), make_successor);
}

}  // namespace fissura
