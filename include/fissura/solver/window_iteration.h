// Alternate minimization in one window around the fronts of the cracks, with long steps.
#pragma once

#include "fissura/geometry/thinning.h"
#include "fissura/mechanics/window_mechanics.h"
#include "fissura/solver/long_steps.h"
#include "fissura/system/system.h"

namespace fissura {

/// All functions but the accessor are collective.
class WindowIteration {
 public:
  /// A crack that changes the phase field by more in an iteration is far from balance. Its path
  /// then depends on how the whole body responds, so it gets no window.
  static constexpr double fastest_change = 0.03;

  /// Around some fronts and some owned cells. Null if it would not be small against the mesh. It
  /// keeps the reference.
  static std::unique_ptr<WindowIteration> around(const std::vector<Point>& own_fronts,
                                                 std::vector<char> is_inside, System& system);
  WindowIteration(System& system, std::vector<char> is_inside, const Vicinity& fronts,
                  double length_scale);

  /// Whether a front at this unknown of the phase field is still far enough from the rim.
  bool is_central(int unknown) const { return places_[unknown] == Place::central; }
  bool holds(int unknown) const { return places_[unknown] != Place::outside; }

  enum class End { settled, cut_short, stuck };
  struct Sweep {
    End end;
    double moved;  ///< the largest change of the phase field
    int iterations;
  };
  /// `change` is that of the last iteration, and any below `small_enough` ends the sweep. See
  /// LongSteps::take_care().
  Sweep sweep(double change, double elastic_energy, bool is_careful, double small_enough);

 private:
  enum class Place : char { outside, near_rim, central };

  End iterate(double first_change, double small_enough);
  bool has_to_stop(const Vector& before, const Vector& image, double change) const;
  void read(Vector& values) const;

  System& system_;
  Window window_;
  WindowMechanics mechanics_;
  std::unique_ptr<PhaseField::Part> phase_field_;
  int n_;
  LongSteps steps_;
  std::vector<Place> places_;
  std::vector<int> coarse_cells_;  ///< which have to be split before they take damage
  double elastic_energy_ = 0;      ///< at the start of the sweep
  int iteration_ = 0;
};

}  // namespace fissura
