// The degradation that gives the cohesive model any falling curve of traction against opening.
//
// Let s be the traction over the strength ft, and w the opening over Gc / ft. In a bar, the first
// integral of the phase field's equation is one of Abel's kind for the degradation (Feng, Fan and
// Li, 2021). With Wu's crack density, its solution says which traction eta goes with the phase
// field phi = 1 - cos(theta) in the middle of the band:
//
//   theta - sin(theta) cos(theta) = integral of s acos(eta / s) dw, over the curve above eta.
//
// The shape in cohesive.h is then P = (1 - phi / 2) ((1 - phi) / eta)^2.
#pragma once

#include <functional>
#include <vector>

#include "fissura/models/crack_densities/cohesive.h"
#include "fissura/parameters/section.h"

namespace fissura {

class SofteningCurve {
 public:
  struct Corner {
    double opening;
    double traction;
  };
  /// A polygon from the opening 0 to the traction 0, which falls all along.
  explicit SofteningCurve(std::vector<Corner> corners);

  double strength() const { return strength_; }
  double toughness() const { return toughness_; }
  /// Its steepest slope, over that of linear softening.
  double steepness() const;
  /// The largest width of the band, over its last one. Damage does not heal, so the curve is not
  /// met if the band has to shrink.
  double widest_band() const;

  SofteningShape operator()(double phi) const { return shape_(phi); }

 private:
  double traction_at(double phi) const;

  std::vector<Corner> corners_;  ///< as w and s
  double strength_;
  double toughness_ = 0;
  std::function<SofteningShape(double phi)> shape_;
};

SofteningCurve exponential_softening();
/// Petersson's (1981), which bends at a third of the strength.
SofteningCurve bilinear_softening();

inline const Key softening_table_key = {
    "Model", "Softening table", Key::Type::text, "",
    "Opening and traction, as in `0, 3 : 0.03, 1 : 0.12, 0`. It sets the material's `Tensile "
    "strength` and Gc. A region with its own gets the same shape."};

/// Throws an InputError unless the model can follow it.
SofteningCurve read_softening_table(const Entry& entry);

}  // namespace fissura
