// Coulomb's friction over one load step. The faces stick with a stiff spring, so the shear is
//
//   the trial value s_old + k (slide since then), cut down to the length of a limit f p.
//
// That law has no potential. With the limit held it has one (Tresca), so each Newton step holds it,
// and is a minimization with a symmetric matrix.
#pragma once

#include <algorithm>

#include "fissura/base/point.h"

namespace fissura {

/// The part of a vector that is at a right angle to a unit normal.
inline Point tangential(const Point& vector, const Point& normal) {
  return vector - dot(vector, normal) * normal;
}

class Rubbing {
 public:
  /// Without friction.
  Rubbing() = default;
  /// Of the first two vectors only the parts along the faces count.
  Rubbing(const Point& old_shear, const Point& slide, const Point& normal, double stiffness,
          double limit)
      : old_shear_(tangential(old_shear, normal)),
        trial_(old_shear_ + stiffness * tangential(slide, normal)),
        stiffness_(stiffness),
        share_(!(limit > 0) ? 0 : std::min(1.0, limit / norm(trial_))) {}

  Point shear() const { return share_ * trial_; }
  bool slips() const { return share_ > 0 && share_ < 1; }
  /// What the spring stores.
  double energy() const { return dot(shear(), shear()) / (2 * stiffness_); }
  /// What is lost in the step, by the trapezoidal rule.
  double work() const { return dot(old_shear_ + shear(), trial_ - shear()) / (2 * stiffness_); }
  /// Tresca's potential for a limit that is held, less energy().
  double dissipation(double held_limit) const {
    const double held = std::min(norm(trial_), held_limit);
    return held * (2 * norm(trial_) - held) / (2 * stiffness_) - energy();
  }
  /// A number that changes about as much as the tangent does.
  double branch() const {
    return slips() ? std::log(share_) + dot(unit(trial_), oblique) - 3 : 3 * share_;
  }

  /// Calls `add(direction, stiffness)` for the two springs that make up the tangent.
  template <typename Add>
  void for_each_spring(const Point& normal, const Add& add) const {
    // Along the slip there is no stiffness, and a step could be of any length. More of the secant
    // slows the start of sliding, and less makes the line search cut more steps.
    constexpr double share_of_secant = 0.1;
    const Point along = slips() ? unit(trial_) : perpendicular(normal);
    add(along, (slips() ? share_of_secant : 1) * share_ * stiffness_);
    add(cross(normal, along), share_ * stiffness_);
  }

 private:
  Point old_shear_;
  Point trial_;
  double stiffness_ = 1;
  double share_ = 0;  ///< of the trial value, which friction holds
};

}  // namespace fissura
