// The numbers that describe a material. Which laws they go into is chosen for the whole body.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace fissura {

struct Lame {
  double lambda;
  double mu;
};

struct Material {
  double young_modulus = 0;
  double poisson_ratio = 0;
  double critical_energy_release_rate = 0;
  double length_scale = 0;
  /// By key, the further numbers that the chosen laws have declared in subsection Material.
  std::map<std::string, double> properties = {};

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
