#pragma once

#include <vector>

namespace fissura {

enum class EnergySplit { none, volumetric_deviatoric, spectral, principal_stress };
enum class DegradationKind { quadratic, exponential };
enum class CrackDensityKind { at2, at1, cohesive };
enum class Softening { linear, cornelissen };

/// The choice of laws, the same in the whole body.
struct MaterialModel {
  EnergySplit split = EnergySplit::none;
  bool hybrid = false;  ///< the split drives the crack, but the whole stress is degraded
  bool plane_stress = false;
  DegradationKind degradation = DegradationKind::quadratic;
  double degradation_exponent = 2;
  CrackDensityKind crack_density = CrackDensityKind::at2;
  Softening softening = Softening::linear;
};

struct Lame {
  double lambda;
  double mu;
};

struct Material {
  double young_modulus = 0;
  double poisson_ratio = 0;
  double critical_energy_release_rate = 0;
  double length_scale = 0;
  double tensile_strength = 0;

  Lame lame(bool plane_stress) const {
    const double mu = young_modulus / (2 * (1 + poisson_ratio));
    return {2 * mu * poisson_ratio / (1 - (plane_stress ? 1 : 2) * poisson_ratio), mu};
  }
  /// Quadrilaterals and hexahedra then take the mean dilatation of the cell, or they would lock.
  bool is_nearly_incompressible(bool plane_stress) const {
    return !plane_stress && poisson_ratio > 0.4;
  }
};

/// The share of its stiffness that a broken cell keeps, so that the matrix stays definite.
inline constexpr double residual_stiffness = 1e-10;

/// The material of each local cell.
struct CellMaterials {
  std::vector<Material> kinds;
  std::vector<int> kind_of_cell;

  const Material& operator[](int cell) const { return kinds[kind_of_cell[cell]]; }
};

}  // namespace fissura
