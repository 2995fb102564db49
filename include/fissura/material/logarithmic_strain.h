// Hencky's strain E = ln(F'F) / 2, and the derivatives that carry a small-strain law over to large
// strains (Miehe, Apel and Lambrecht, 2002). In the principal frame of C = F'F, with the divided
// differences of f(c) = ln(c) / 2,
//
//   dE_ab = f[a, b] dC_ab,   d2E_ab = 2 sum over c of f[a, c, b] dC_ac dC_cb + f[a, b] d2C_ab.
#pragma once

#include "fissura/material/principal_frame.h"
#include "fissura/material/solid_law.h"

namespace fissura {

class LogarithmicStrain {
 public:
  explicit LogarithmicStrain(const Tensor& gradient);

  Symmetric<3> value() const { return frame_.tensor(logarithms_); }
  /// Piola's first stress, for the stress that works on E.
  Tensor piola_stress(const Symmetric<3>& stress) const;

  /// The components of a tensor in the principal frame.
  Symmetric<3> in_frame(const Symmetric<3>& tensor) const;
  /// dE in that frame, for a unit of one of gradient_entries.
  Symmetric<3> rate(int entry) const;
  /// Adds stress : d2E. See SolidLaw::add_tangent.
  void add_geometric_stiffness(const Symmetric<3>& stress, double caution, int n,
                               GradientModulus& modulus) const;

 private:
  Symmetric<3> rate_of_stretch(int entry) const;
  /// f[a, b, c]
  double second_difference(int a, int b, int c) const;

  PrincipalFrame frame_;
  Tensor stretched_;  ///< F times each direction
  Point squares_;     ///< of the stretches
  Point logarithms_;
  Symmetric<3> slopes_;  ///< f[a, b]
};

/// The one or the other.
inline Symmetric<3> strain_measure(const Tensor& gradient, bool is_finite) {
  return is_finite ? LogarithmicStrain(gradient).value() : symmetric_part(gradient);
}

}  // namespace fissura
