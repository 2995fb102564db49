// Hooke's law for a material with three planes of symmetry, such as wood or a fibre composite.
#pragma once

#include "fissura/material/elasticity.h"

namespace fissura {

/// The axes start as x, y and z. They turn about z by `orientation`, then about the new axis 2 by
/// `dip`, and last about axis 1 by `roll`, all in radians and by the right-hand rule.
MaterialAxes material_axes(double orientation, double dip, double roll);

/// Pairs of axes stand in the order 12, 23, 13. A pull along i strains j by -nu_ij times as much.
struct EngineeringConstants {
  Point young_moduli;
  Point poisson_ratios;
  Point shear_moduli;
};

/// Nothing if some strain would have no positive energy.
std::optional<Orthotropy> make_orthotropy(const EngineeringConstants& constants,
                                          const MaterialAxes& axes);

/// A law like NoSplit, for a body with any orthotropic material in it. It has its own moduli, and
/// passes over the Lame constants.
class AnisotropicElasticity {
 public:
  static constexpr bool is_linear = true;

  AnisotropicElasticity() = default;
  AnisotropicElasticity(const Material& material, bool plane_stress);

  template <int dim>
  SplitStress<dim> stress(const Symmetric<dim>& strain, const Lame& lame) const {
    const Modulus<dim>& modulus = tangent<dim>(strain, lame);
    SplitStress<dim> result{};
    for (int i = 0; i < n_components<dim>; ++i)
      result.degraded[i] = contract<dim>(modulus[i], strain);
    result.driving_energy = contract<dim>(result.degraded, strain) / 2;
    return result;
  }

  template <int dim>
  const Modulus<dim>& tangent(const Symmetric<dim>& /*strain*/, const Lame& /*lame*/) const {
    return std::get<dim - 2>(*moduli_);
  }

  double degraded_across_plane(const Symmetric<2>& strain, const Lame& /*lame*/) const {
    return contract<3>(moduli_->second[2], {strain[0], strain[1], 0, strain[2]});
  }

 private:
  std::shared_ptr<const std::pair<Modulus<2>, Modulus<3>>> moduli_;
};

template <>
inline constexpr bool drives_with_energy<AnisotropicElasticity> = true;

}  // namespace fissura
