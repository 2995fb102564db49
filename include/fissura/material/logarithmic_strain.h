// Hencky's elastic strain E = ln(C) / 2, for C = Fe'Fe and Fe = F Fp^-1, and the derivatives that
// carry a small-strain law over to large strains (Simo, 1992). In the principal frame of C, with
// the divided differences of f(c) = ln(c) / 2,
//
//   dE_ab = f[a, b] dC_ab,   d2E_ab = 2 sum over c of f[a, c, b] dC_ac dC_cb + f[a, b] d2C_ab.
#pragma once

#include "fissura/material/solid_law.h"

namespace fissura {

class LogarithmicStrain {
 public:
  /// `unflow` is Fp^-1 - I.
  LogarithmicStrain(const Tensor& gradient, const Symmetric<3>& unflow);

  /// All tensors but those in space are in the principal frame.
  const Point& values() const { return logarithms_; }
  /// Piola's first stress, for the principal stresses that work on E.
  Tensor piola_stress(const Point& stresses) const;
  /// The tensor with these principal values along the deformed directions.
  Symmetric<3> in_space(const Point& values) const;

  /// dE for a unit of one of gradient_entries.
  Symmetric<3> rate(int entry) const;
  /// Adds stress : d2E. See SolidLaw::add_tangent.
  void add_geometric_stiffness(const Point& stresses, double caution, int n,
                               GradientModulus& modulus) const;

 private:
  Symmetric<3> rate_of_stretch(int entry) const;
  /// f[a, b, c], for a <= b <= c
  double second_difference(int a, int b, int c) const;

  Tensor unloaded_;   ///< Fp^-1 times each principal direction
  Tensor stretched_;  ///< and Fe times it
  Point squares_;     ///< of the stretches
  Point logarithms_;
  Symmetric<3> slopes_;  ///< f[a, b]
};

}  // namespace fissura
