// The phase field from one explicit time step to the next. It then changes only at the tips of the
// cracks, and little, so it is solved there alone, by projected over-relaxation. A cell sleeps
// until its driving energy passes the value at which its equation would err by the tolerance.
//
// Sweeps are slow in cells that are much smaller than l, above all with unknowns on the faces.
// Where many of those change, Newton's steps on the whole body are cheaper, and take over for a
// while.
#pragma once

#include <cstdint>

#include "fissura/phase_field/phase_field.h"

namespace fissura {

class Relaxation {
 public:
  /// Keeps the reference. `tolerance` bounds the error of the phase field.
  Relaxation(PhaseField& field, double tolerance);

  /// Collective. Solves at this time, and makes the result irreversible. Returns whether that took
  /// at most so many sweeps.
  bool solve(double time, const Vector& driving_energy, int most_sweeps);
  /// The local cells whose degradation that may have changed, ascending.
  const std::vector<int>& changed_cells() const { return changed_cells_; }

 private:
  /// A set of indices that can grow while it is gone through in order.
  class Marks {
   public:
    explicit Marks(int n) : words_((n + 63) / 64) {}
    void mark(std::size_t i) { words_[i / 64] |= std::uint64_t{1} << (i % 64); }
    void mark_all(int n);
    bool any() const;
    /// Takes each out, and calls `action` with it.
    template <typename Action>
    void take_each(const Action& action);

   private:
    std::vector<std::uint64_t> words_;
  };

  struct Row {
    double diffusion;  ///< on the diagonal
    double face_scale;
    int end_of_owned;  ///< among its columns
  };
  struct Balance {
    double residual;
    double diagonal;
    double scale = 0;  ///< the residual for a smooth error of 1
    // Of its last cell: the driving energy, and the residual for a unit of that.
    double energy = 0;
    double release = 0;
  };

  Balance balance_of(int row, const Vector& driving_energy) const;
  void add_cell(int cell, double phi, double volume, double driving_energy, Balance& balance) const;
  void wake_cells(const Vector& driving_energy);
  void relax(int row, const Vector& driving_energy, bool overshoots);
  /// Within its bounds. The row and its neighbours become due.
  void set_value(int row, double value);
  /// Collective. Goes on as in the step before, which leaves little of the smooth error to relax.
  void extrapolate();
  /// Collective. Marks the rows beside the ghosts that have changed.
  void exchange_ghosts();
  /// Collective. Both return whether they have met the tolerance.
  bool sweep(const Vector& driving_energy, int most_sweeps, double most_visits);
  bool take_newton_steps(const Vector& driving_energy, int most_steps);
  void conclude(bool has_swept);

  PhaseField& field_;
  const SparseMatrix& pattern_;
  double tolerance_;
  bool varies_;  ///< a prescribed value does, with t
  bool sleeps_;
  Vector waking_energy_;  ///< for each local cell
  std::vector<Row> rows_;
  Vector last_values_;
  std::vector<std::pair<int, double>> last_changes_;  ///< by row
  Marks due_;                                         ///< rows
  Marks moved_;
  Marks changed_;  ///< cells
  std::vector<int> rows_at_ghosts_;
  std::vector<int> cells_with_ghosts_;
  Vector ghosts_;
  std::vector<int> changed_cells_;
  /// In solves: how long the sweeps last had to pause, and how long they still have to.
  int pause_ = 0;
  int pause_left_ = 0;
};

}  // namespace fissura
