// Refinement that does not wait for damage. A coarse cell at a notch, a hole or the end of a
// support has too little stress to start any, and coarse cells anywhere make the body too stiff.
// The errors come from mechanics/stress_error.h, and the sizes from the rule of Zienkiewicz and Zhu
// (1987).
#pragma once

#include "fissura/adaptivity/refinement_zone.h"
#include "fissura/mechanics/stress_error.h"
#include "fissura/system/materials.h"

namespace fissura {

class StressRefinement {
 public:
  /// Collective. Keeps the references.
  StressRefinement(const System& system, const Problem& problem, const MaterialMap& materials);

  /// Collective. The size that each owned cell should have at the system's present state, or
  /// nothing if the mesh will do. Errors of stiffness count as a share of `energy`.
  std::optional<Vector> wanted_sizes(double load, double energy);
  /// The share by which the cells stiffen the body, as that last estimated it.
  double stiffness_error() const { return stiffness_error_; }

 private:
  bool limit_stiffness_error(const Vector& errors, double energy, Vector& sizes);
  bool anticipate_damage(const Vector& errors, Vector& sizes) const;
  /// Collective. The least driving energy at which any material starts to damage.
  double weakest_onset() const;
  /// Above 1 if the cell could hide damage that starts at this driving energy.
  double urgency(int cell, double error_energy, double onset) const;

  const System& system_;
  const Problem& problem_;
  // For each owned cell.
  Vector least_sizes_;  ///< that its stress may ask for
  std::vector<char> may_split_;
  std::vector<MaterialMap::Contrast> contrasts_;
  StressError error_;
  double stiffness_error_ = 0;
};

}  // namespace fissura
