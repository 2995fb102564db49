// Where a CG step has work to do. The phase field's residual gathers at a crack's front, and its
// answer decays within a few cells, so most black slices can keep a direction of zero.
// A black slice is *moving*, or *watched* if a moving one changes its residual, or else *asleep*.
#pragma once

#include "fissura/linear/sliced_matrix.h"

namespace fissura {

/// A slice goes by its first place. Its *loudness* is its part of r . D^-1 r.
class MovingSlices {
 public:
  /// Keeps the reference.
  explicit MovingSlices(const SlicedMatrix& matrix);

  /// Until the first `wake`, all slices move that have a residual or are not held.
  void start(const std::vector<float>& residual);
  /// Lets those black slices move that are louder than this, or have moved since the first call.
  /// Returns the loudness of those that it adds.
  double wake(const std::vector<float>& residual, float threshold);
  /// Lets the rest move too, until the next `start`.
  void move_all();

  /// Those that are coupled to a moving slice.
  const std::vector<int>& red() const { return red_; }
  const std::vector<int>& black() const { return black_; }
  const std::vector<int>& watched() const { return watched_; }
  /// All that moved at the start.
  const std::vector<int>& free_red() const { return free_red_; }
  double loudness_asleep() const { return loudness_asleep_; }

 private:
  /// A red slice that is watched follows its neighbours.
  enum class State : char { asleep, watched, moving, held };

  void watch(const std::vector<int>& slices);
  void list_slices();

  const SlicedMatrix& matrix_;
  bool is_at_start_ = true;
  std::vector<int> free_red_;
  std::vector<int> free_black_;
  std::vector<int> red_;
  std::vector<int> black_;
  std::vector<int> watched_;
  std::vector<int> woken_;
  double loudness_asleep_ = 0;
  // By the slice's number.
  std::vector<State> states_;
  std::vector<float> loudness_;
  std::vector<std::vector<int>> reach_;  ///< empty until it is needed
};

}  // namespace fissura
