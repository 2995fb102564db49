// The numbers that describe a material. Which laws they go into is chosen for the whole body.
#pragma once

#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fissura/base/point.h"

namespace fissura {

struct Lame {
  double lambda;
  double mu;
};

/// The directions 1, 2 and 3 of an anisotropic material.
using MaterialAxes = std::array<Point, 3>;

struct Orthotropy {
  std::array<std::array<double, 6>, 6> modulus;  ///< in x, y and z, as a Modulus<3>
  double least_shear_modulus;
};

/// With l grad phi . A grad phi in the crack density, a crack of normal n has the toughness
/// Gc sqrt(n . A n). A has these axes, and the squares of these ratios along them.
struct DirectionalToughness {
  MaterialAxes axes;
  Point ratios;  ///< the least is 1, so that no crack is narrower than l

  /// A to the power of 1/2, or of -1/2, times a vector.
  Point stretch(const Point& vector, bool is_inverse = false) const {
    Point result;
    for (int a = 0; a < 3; ++a)
      result = result + dot(axes[a], vector) * (is_inverse ? 1 / ratios[a] : ratios[a]) * axes[a];
    return result;
  }
};

/// Intact material fails in shear at slope s1 - s3 = fc, for the largest and the least stress.
struct MohrCoulomb {
  double slope;          ///< (1 + sin(angle)) / (1 - sin(angle))
  double tensile_share;  ///< ft / fc
};

class FlowCurve;

/// The plastic work drives a crack with the weight share exp(exponent (triaxiality - 1/3)).
struct Plasticity {
  std::shared_ptr<const FlowCurve> curve;
  double work_share = 1;
  double triaxiality_exponent = 1.5;  ///< Rice and Tracey's
};

struct Material {
  double young_modulus = 0;
  double poisson_ratio = 0;
  double critical_energy_release_rate = 0;  ///< the least, if it depends on the direction
  double length_scale = 0;
  /// By key, the further numbers that laws and physics have declared in subsection Material.
  std::map<std::string, double> properties = {};
  bool is_breakable = true;
  double density = 0;  ///< unless the case gives it
  std::shared_ptr<const Orthotropy> orthotropy = {};
  std::shared_ptr<const DirectionalToughness> directional_toughness = {};

  /// See ElasticModel::bar_modulus. With 0, Young's stands for it.
  double bar_modulus = 0;
  /// Of its driving energy, what acts away from cracks and notches. See Shield.
  double drive_share = 1;
  double friction_coefficient = 0;  ///< of its cracks
  std::optional<MohrCoulomb> mohr_coulomb = {};
  std::optional<Plasticity> plasticity = {};
  bool is_neo_hookean = false;

  /// Those of an orthotropic material only serve as a scale.
  Lame lame(bool plane_stress) const {
    if (orthotropy) return {0, orthotropy->least_shear_modulus};
    const double mu = young_modulus / (2 * (1 + poisson_ratio));
    return {2 * mu * poisson_ratio / (1 - (plane_stress ? 1 : 2) * poisson_ratio), mu};
  }
  /// Quadrilaterals and hexahedra then take the mean dilatation of the cell, or they would lock.
  bool is_nearly_incompressible(bool plane_stress) const {
    return !plane_stress && poisson_ratio > 0.4 && !orthotropy;
  }
  /// They then take that of their nodes, which costs more, and so starts later.
  bool locks_simplices(bool plane_stress) const {
    return is_nearly_incompressible(plane_stress) && poisson_ratio > 0.47;
  }
};

/// A material as a function of the position.
struct MaterialField {
  std::optional<Material> uniform;  ///< if it is the same everywhere; the rest is then empty
  /// These throw an InputError where a property is out of range.
  std::function<Material(const FormulaPoint&)> at = {};
  std::function<double(const FormulaPoint&)> length_scale = {};
  std::function<double(const FormulaPoint&)> young_modulus = {};
  /// Numbers whose differences between two points add up to about the relative change in the
  /// stiffness, or in the energy at which damage starts.
  std::function<std::vector<double>(const FormulaPoint&)> levels = {};
  bool is_breakable = true;
};

/// The share of its stiffness that a broken cell keeps, so that the matrix stays definite.
inline constexpr double residual_stiffness = 1e-10;

/// A cell with a larger degradation g loses too little for its crack's faces to matter.
inline constexpr double damaged_below = 0.9;
/// That of a phase field of 0.9, under the quadratic law.
inline constexpr double broken_below = 0.01;

/// The material of each local cell. Where it varies, each cell has a kind of its own.
struct CellMaterials {
  std::vector<Material> kinds;
  std::vector<int> kind_of_cell;

  const Material& operator[](int cell) const { return kinds[kind_of_cell[cell]]; }

  /// One of Material::properties for each cell, with `usual` where it is not set.
  std::vector<double> values_of(const std::string& key, double usual = 0) const {
    std::vector<double> values(kind_of_cell.size());
    for (std::size_t cell = 0; cell < values.size(); ++cell) {
      const auto& properties = kinds[kind_of_cell[cell]].properties;
      values[cell] = cell > 0 && kind_of_cell[cell] == kind_of_cell[cell - 1] ? values[cell - 1]
                     : properties.count(key) != 0                             ? properties.at(key)
                                                                              : usual;
    }
    return values;
  }
};

}  // namespace fissura
