// The laws that `Energy split = automatic` picks. Only tension of the intact stress s drives a
// crack, and the whole stress is degraded, so the mechanics is linear (Ambati, Gerasimov and
// De Lorenzis, 2015). Only cells that are pressed shut keep their bulk modulus, and in rock its
// internal friction; see CrackFaces.
#pragma once

#include "fissura/material/cone_split.h"
#include "fissura/material/principal_axes.h"
#include "fissura/models/split.h"

namespace fissura {

/// With `ignores_middle`, the largest tension a and the least one c drive the crack by
///
///   H = (1 + nu) ((1 - nu) (a^2 + c^2) - 2 nu a c) / 2E,
///
/// the least energy that any middle one could give. On a free surface c is 0, and that is Rankine's
/// criterion. In the band of a crack it is the whole energy, so a long crack runs at Gc.
///
/// Without, it is the energy of all three,
///
///   H = ((1 + nu) (a^2 + b^2 + c^2) - nu (a + b + c)^2) / 2E,
///
/// which is the whole energy wherever nothing is compressed.
///
/// In a material with Mohr and Coulomb's criterion, k s1 - s3 = fc, the first takes
/// (k s1 - s3) ft / fc for a wherever that is larger. So it fails by whichever it meets first.
template <bool ignores_middle>
struct TensionDrive : NoSplit {
  TensionDrive() = default;
  TensionDrive(const Material& material, bool plane_stress)
      : of_squares((1 + material.poisson_ratio) / (2 * material.young_modulus)),
        of_sum(material.poisson_ratio *
               (ignores_middle ? of_squares : 0.5 / material.young_modulus)),
        across(plane_stress ? 0 : material.poisson_ratio) {
    if (const auto& criterion = material.mohr_coulomb; criterion && criterion->tensile_share > 0) {
      of_compression = criterion->tensile_share;
      of_tension = criterion->tensile_share * criterion->slope;
      faint_tension = 0;  // or the criterion would not hold where the two meet
    }
  }

  template <int dim>
  SplitStress<dim> stress(const Symmetric<dim>& strain, const Lame& lame) const {
    SplitStress<dim> result{elastic_stress<dim>(strain, lame), {}, 0, 0};
    std::array<double, 3> values = principal_values<dim>(result.degraded);
    const double third = dim == 3 ? values[2] : across * trace<dim>(result.degraded);
    const double largest = third > values[0] ? third : values[0];
    const double least = third < values[1] ? third : values[1];
    const double middle = values[0] + values[1] + third - largest - least;
    const double tension = largest > 0 ? largest : 0;
    const double shear = of_tension * largest - of_compression * (least < 0 ? least : 0);
    const double a = ignores_middle && shear > tension ? shear : tension;
    const double b = !ignores_middle && middle > 0 ? middle : 0;
    const double c = least > 0 ? least : 0;
    const double fading = a / (faint_tension * (c - least) + 1e-300) - 1;
    result.driving_energy =
        (fading > 1   ? 1
         : fading > 0 ? fading
                      : 0) *
        (of_squares * (a * a + b * b + c * c) - of_sum * (a + b + c) * (a + b + c));
    return result;
  }

  /// Under a tool, the cells' error alone makes a tension of a few per cent of the pressure. So it
  /// counts for nothing below this share of that, and in full from twice as much.
  double faint_tension = 0.08;

  double of_squares = 0;
  double of_sum = 0;
  double across = 0;
  double of_tension = 0;
  double of_compression = 0;
};

using TensileStressDrive = TensionDrive<false>;
using LargestTensionDrive = TensionDrive<true>;

/// The stress of a cell that is pressed shut, with another driving energy.
template <typename Drive, typename Friction>
struct Closing : Friction {
  template <int dim>
  SplitStress<dim> stress(const Symmetric<dim>& strain, const Lame& lame) const {
    SplitStress<dim> result = Friction::template stress<dim>(strain, lame);
    result.driving_energy = drive.template stress<dim>(strain, lame).driving_energy;
    return result;
  }

  Drive drive;
};

// A crack of a plane body cannot lie in the plane, so a tension across it is no reason for one.
template <>
inline constexpr bool is_law_of_plane<LargestTensionDrive> = true;
template <typename Drive, typename Friction>
inline constexpr bool is_law_of_plane<Closing<Drive, Friction>> = is_law_of_plane<Drive>;

/// The `read` of both laws.
template <typename Drive, typename Friction = ConeSplit>
void read_tension_law(const Section& section, ElasticModel& model) {
  const auto make_drive = [plane_stress = model.plane_stress](const Material& material) {
    return Drive(material, plane_stress);
  };
  use_split(make_drive, section, model);
  model.is_hybrid = true;
  model.spared_points = SparedPoints::all;
  if (is_hybrid(section)) return;
  model.keeping = Keeping::only_if_shut;
  model.closing_split = compile_split([make_drive](const Material& material) {
    return Closing<Drive, Friction>{Friction(material), make_drive(material)};
  });
}

}  // namespace fissura
