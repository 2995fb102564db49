// Small-strain isotropic elasticity at a point, and the form of an energy split,
//
//   psi = g(phi) psi+ + psi-,   psi+ + psi- = lambda/2 (tr e)^2 + mu e : e,
//
// which says what part psi+ of the energy a crack releases.
#pragma once

#include <array>
#include <type_traits>

#include "fissura/material/material.h"

namespace fissura {

template <int dim>
inline constexpr int n_components = dim*(dim + 1) / 2;

/// A symmetric tensor as xx, yy, xy or as xx, yy, zz, xy, yz, xz. Shear strains are not doubled.
template <int dim>
using Symmetric = std::array<double, n_components<dim>>;

/// The entries C_ijkl of a modulus, with ij and kl numbered as in Symmetric.
template <int dim>
using Modulus = std::array<Symmetric<dim>, n_components<dim>>;

template <int dim>
constexpr int component(int i, int j) {
  if (i == j) return i;
  if (i + j == 1) return dim;
  return i + j == 3 ? 4 : 5;
}

template <int dim>
inline double trace(const Symmetric<dim>& a) {
  double sum = 0;
  for (int i = 0; i < dim; ++i) sum += a[i];
  return sum;
}

/// a : b
template <int dim>
inline double contract(const Symmetric<dim>& a, const Symmetric<dim>& b) {
  double sum = 0;
#pragma GCC unroll 6
  for (int i = 0; i < n_components<dim>; ++i) sum += (i < dim ? 1 : 2) * a[i] * b[i];
  return sum;
}

/// Hooke's law: lambda tr(e) I + 2 mu e.
template <int dim>
inline Symmetric<dim> elastic_stress(const Symmetric<dim>& strain, const Lame& lame) {
  Symmetric<dim> stress;
#pragma GCC unroll 6
  for (int i = 0; i < n_components<dim>; ++i)
    stress[i] = 2 * lame.mu * strain[i] + (i < dim ? lame.lambda * trace<dim>(strain) : 0);
  return stress;
}

template <int dim>
inline Modulus<dim> elastic_modulus(const Lame& lame) {
  Modulus<dim> modulus{};
  for (int i = 0; i < dim; ++i)
    for (int j = 0; j < dim; ++j) modulus[i][j] = lame.lambda;
  for (int i = 0; i < n_components<dim>; ++i) modulus[i][i] += (i < dim ? 2 : 1) * lame.mu;
  return modulus;
}

/// What an energy split makes of a strain. The stress is g(phi) degraded + kept, and each part's
/// energy is half its product with the strain.
template <int dim>
struct SplitStress {
  Symmetric<dim> degraded;
  Symmetric<dim> kept;
  double driving_energy;
  /// It changes with the tangent: by 1 or more where that jumps, and by less where it only turns.
  double branch;
};

/// The isotropic model of Bourdin, Francfort and Marigo: all the energy is degraded.
/// Every split has these four members. They run in vector loops, so they should not branch much.
struct NoSplit {
  /// Whether nothing is kept, so that the stress is g times Hooke's.
  static constexpr bool is_linear = true;

  template <int dim>
  static SplitStress<dim> stress(const Symmetric<dim>& strain, const Lame& lame) {
    // Built in place: a copy of the stress would keep GCC from vectorising the 3D kernels.
    SplitStress<dim> result{elastic_stress<dim>(strain, lame), {}, 0, 0};
    result.driving_energy = contract<dim>(result.degraded, strain) / 2;
    return result;
  }

  /// The derivative of the degraded stress, before degradation.
  template <int dim>
  static Modulus<dim> tangent(const Symmetric<dim>& /*strain*/, const Lame& lame) {
    return elastic_modulus<dim>(lame);
  }

  /// In plane strain, the degraded part of the stress across the plane. It is only reported.
  static double degraded_across_plane(const Symmetric<2>& strain, const Lame& lame) {
    return lame.lambda * trace<2>(strain);
  }
};

/// The hybrid form of Ambati, Gerasimov and De Lorenzis: `Split` only drives the crack.
template <typename Split>
struct Hybrid : NoSplit {
  template <int dim>
  SplitStress<dim> stress(const Symmetric<dim>& strain, const Lame& lame) const {
    return {elastic_stress<dim>(strain, lame),
            {},
            split.template stress<dim>(strain, lame).driving_energy,
            0};
  }

  Split split;
};

/// Whether the driving energy is the whole elastic energy, which saves some work.
template <typename Split>
inline constexpr bool drives_with_energy = std::is_same_v<Split, NoSplit>;

/// Whether a split's law in plane strain is one of the plane, and not that of a solid.
template <typename Split>
inline constexpr bool is_law_of_plane = false;
template <typename Split>
inline constexpr bool is_law_of_plane<Hybrid<Split>> = is_law_of_plane<Split>;

/// A split without `strain_across_plane` takes plane stress as a law of the plane.
template <typename Split, typename = void>
inline constexpr bool finds_strain_across_plane = false;
template <typename Split>
inline constexpr bool
    finds_strain_across_plane<Split, std::void_t<decltype(&Split::strain_across_plane)>> = true;

/// A law may have `driving_fall(stress)`: by how much its driving energy falls for each unit of
/// phi.
template <typename Split>
inline constexpr bool has_driving_fall = false;

}  // namespace fissura
