// Tells when long steps lead nowhere. The iteration has stalled if, over a period, the update has
// not halved, and the phase field has moved far less than plain steps would have taken it. Plain
// steps then take over for a while. The test solvers.Acceleration holds these numbers to the
// failure steps of plain iteration.
#pragma once

#include <algorithm>

#include "fissura/base/vector.h"

namespace fissura {

class StallWatch {
 public:
  /// Collective. For each iterate, with the 2-norm of its plain update. Returns whether the step
  /// from it is to be plain.
  bool record(const Vector& iterate, double update, int n_owned) {
    // A shorter period takes a crack that only pauses for a stall, and a longer one wastes time.
    constexpr int period = 30;
    if (iteration_ % period == 0) {
      landmark_.resize(n_owned);
      add(landmark_, -1, iterate, n_owned);
      const double moved = std::sqrt(dot(landmark_, landmark_, n_owned));
      if (iteration_ > plain_until_ && smallest_ > 0.5 * smallest_before_ && moved < 0.3 * path_) {
        plain_until_ = iteration_ + std::max(period, iteration_ / 4);
        ++n_stalls_;
      }
      smallest_before_ = iteration_ == 0 ? update : smallest_;
      smallest_ = update;
      path_ = 0;
      assign(landmark_, iterate, n_owned);
    }
    path_ += update;
    smallest_ = std::min(smallest_, update);
    return iteration_++ < plain_until_;
  }

  void start() { iteration_ = plain_until_ = n_stalls_ = 0; }
  bool is_stalled() const { return iteration_ < plain_until_; }
  int n_stalls() const { return n_stalls_; }

 private:
  int iteration_ = 0;
  int plain_until_ = 0;
  int n_stalls_ = 0;
  // Of the present period.
  Vector landmark_;  ///< its first iterate
  double path_ = 0;  ///< the sum of its updates
  double smallest_ = 0;
  double smallest_before_ = 0;  ///< in the period before
};

}  // namespace fissura
