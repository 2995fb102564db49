#include "fissura/linear/moving_slices.h"

#include <utility>

#include "fissura/base/subnormals.h"

namespace fissura {
namespace {

constexpr int slice = SlicedMatrix::slice;

float loudness_of(const float* residual, const float* inverse_diagonal) {
  float sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < slice; ++i) sum += residual[i] * inverse_diagonal[i] * residual[i];
  return sum;
}

}  // namespace

MovingSlices::MovingSlices(const SlicedMatrix& matrix)
    : matrix_(matrix),
      states_(matrix.first_ghost() / slice),
      loudness_(states_.size()),
      reach_(states_.size()) {}

void MovingSlices::start(const std::vector<float>& residual) {
  free_red_.clear();
  free_black_.clear();
  for (int first = 0; first < matrix_.first_ghost(); first += slice) {
    const bool is_free =
        !matrix_.is_held(first) || std::any_of(&residual[first], &residual[first] + slice,
                                               [](float value) { return value != 0; });
    states_[first / slice] = is_free ? State::asleep : State::held;
    if (is_free) (first < matrix_.first_black() ? free_red_ : free_black_).push_back(first);
  }
  move_all();
  is_at_start_ = true;
}

void MovingSlices::move_all() {
  red_ = free_red_;
  black_ = free_black_;
  watched_.clear();
  loudness_asleep_ = 0;
}

void MovingSlices::watch(const std::vector<int>& slices) {
  for (const int first : slices) {
    State& state = states_[first / slice];
    state = std::max(state, State::watched);
  }
}

double MovingSlices::wake(const std::vector<float>& residual, float threshold) {
  [[maybe_unused]] const FlushSubnormals flush;
  if (!is_at_start_ && black_.size() == free_black_.size()) return 0;
  const std::size_t n_moving = is_at_start_ ? 0 : black_.size();
  if (is_at_start_) watch(matrix_.border_slices());
  for (const int first : std::exchange(is_at_start_, false) ? free_black_ : watched_)
    loudness_[first / slice] = loudness_of(&residual[first], &matrix_.inverse_diagonal[first]);
  double added = 0;
  woken_.clear();
  for (const int first : free_black_)
    if (loudness_[first / slice] > threshold) {
      added += std::exchange(loudness_[first / slice], 0.0F);
      states_[first / slice] = State::moving;
      woken_.push_back(first);
    }
  // Where most move, the rest would be watched, which costs nearly as much.
  if (2 * (n_moving + woken_.size()) > free_black_.size()) {
    for (const int first : free_black_) added += std::exchange(loudness_[first / slice], 0.0F);
    move_all();
    return added;
  }
  for (const int first : woken_) {
    std::vector<int>& reach = reach_[first / slice];
    if (reach.empty()) reach = matrix_.slices_in_reach(first);
    watch(reach);
  }
  list_slices();
  return added;
}

void MovingSlices::list_slices() {
  for (std::vector<int>* list : {&red_, &black_, &watched_}) list->clear();
  for (const int first : free_red_)
    if (states_[first / slice] == State::watched) red_.push_back(first);
  loudness_asleep_ = 0;
  for (const int first : free_black_) {
    const State state = states_[first / slice];
    if (state == State::asleep)
      loudness_asleep_ += loudness_[first / slice];
    else
      (state == State::moving ? black_ : watched_).push_back(first);
  }
}

}  // namespace fissura
