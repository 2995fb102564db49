// Turns the plain steps of alternate minimization into longer ones: by mixing while the iteration
// converges, and by momentum while a crack sets off. doc/solvers.md explains it.
#pragma once

#include "fissura/linear/lag.h"
#include "fissura/solver/anderson_mixing.h"
#include "fissura/solver/probing.h"
#include "fissura/solver/stall_watch.h"

namespace fissura {

/// Older matrices save factorizations, and cost iterations. With no lag prm/tension.prm takes 3.5
/// times as long, and with thrice these shares 18% more iterations.
inline constexpr Lag stiffness_lag{0.5, 0.1};
/// A running crack opens its whole wake, which goes on softening but holds nothing. Once the crack
/// rests, the matrix has to catch up: with this floor throughout, some cases take twice as long.
/// Under a linear law, only such a crack repays an old factor.
inline constexpr Lag running_lag{stiffness_lag.trigger, stiffness_lag.renewal, 1e-4,
                                 Ageing::always};
/// Where faces touch, an old factor's errors steer a running crack: one run in seven of
/// prm/shear.prm then passes its arrest. A smaller lag does not cure that.
inline constexpr Lag careful_lag{stiffness_lag.trigger, stiffness_lag.renewal, 0, Ageing::never};
inline constexpr Lag phase_field_lag{0.3, 0.1};

/// No cell loses more than half of what the safe value leaves of it: one that broke by
/// extrapolation would open, and stay broken.
void keep_from_breaking(Vector& guess, const Vector& safe, int n);

/// All functions but the accessors are collective.
class LongSteps {
 public:
  /// The owned entries of the phase field, and of a displacement that is to follow it, if any.
  LongSteps(int n, int n_follower);

  void start();
  /// Takes the plain step from `before` to `image`.
  void record(const Vector& before, const Vector& image, const Vector& follower);
  /// Forgets the steps so far, since other means have moved the fields.
  void interrupt();
  /// Until the next start(), there is no momentum, for the displacement either.
  void take_care() { is_careful_ = true; }
  bool is_careful() const { return is_careful_; }
  /// Whether an update of this size is that of a fast crack, under such care.
  bool runs_with_care(double change) const;

  struct Step {
    const Vector& phase_field;
    const Vector* follower_change;  ///< may be null
  };
  /// What to take in place of the recorded step, whose largest entry is `change`.
  Step lengthen(const Vector& before, const Vector& image, double change);

  bool is_probing() { return probing_.is_due(); }
  /// Whether plain steps are to be taken, since long ones have led nowhere.
  bool is_stalled() const { return stalls_.is_stalled(); }
  int n_stalls() const { return stalls_.n_stalls(); }

 private:
  Step plain_step(const Vector& before, const Vector& image, double kept);

  int n_;
  bool follows_;
  AndersonMixing mixing_;
  StallWatch stalls_;
  Probing probing_;
  bool is_careful_ = false;
  Vector next_;
  Vector previous_;  ///< the iterate before, for the momentum
  bool was_running_ = false;
  // Of the recorded steps.
  int n_recorded_ = 0;
  double last_update_ = 0;
  bool is_shrinking_ = false;
  bool is_plain_ = false;
};

}  // namespace fissura
