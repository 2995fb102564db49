// All that the source of an energy split needs. It gets the hybrid form, every shape of cell, and
// the vectorised loops from here.
#pragma once

#include "fissura/mechanics/out_of_plane_kernels.h"
#include "fissura/mechanics/split_kernels.h"
#include "fissura/models/law_kinds.h"

namespace fissura {

/// The loops for a mesh. `laws` has one for each kind of material.
template <typename Split>
std::unique_ptr<CellKernels> kernels_for(const Mesh& mesh, const std::vector<Split>& laws,
                                         bool plane_stress, const CellMaterials& materials,
                                         const SparseMatrix& matrix) {
  const auto make = [&](auto* kernels) -> std::unique_ptr<CellKernels> {
    return std::make_unique<std::remove_pointer_t<decltype(kernels)>>(mesh, laws, plane_stress,
                                                                      materials, matrix);
  };
  const bool is_simplex = traits(mesh.shape).is_simplex();
  if (mesh.dim == 3)
    return is_simplex ? make(static_cast<SplitKernels<3, 4, Split>*>(nullptr))
                      : make(static_cast<SplitKernels<3, 8, Split>*>(nullptr));
  const bool expands =
      std::any_of(materials.kinds.begin(), materials.kinds.end(),
                  [](const Material& kind) { return kind.thermal_expansion != 0; });
  if (mesh.depth.is_axisymmetric ||
      (plane_stress ? finds_strain_across_plane<Split> : expands && !is_law_of_plane<Split>))
    return is_simplex ? make(static_cast<OutOfPlaneKernels<3, Split>*>(nullptr))
                      : make(static_cast<OutOfPlaneKernels<4, Split>*>(nullptr));
  return is_simplex ? make(static_cast<SplitKernels<2, 3, Split>*>(nullptr))
                    : make(static_cast<SplitKernels<2, 4, Split>*>(nullptr));
}

/// `make_law(material)` gives a struct like NoSplit.
template <typename MakeLaw>
MakeKernels compile_kernels(const MakeLaw& make_law) {
  return [make_law](const Mesh& mesh, bool plane_stress, const CellMaterials& materials,
                    const SparseMatrix& matrix) {
    std::vector<decltype(make_law(Material()))> laws;
    std::transform(materials.kinds.begin(), materials.kinds.end(), std::back_inserter(laws),
                   make_law);
    return kernels_for(mesh, laws, plane_stress, materials, matrix);
  };
}

/// See ElasticModel::bar_modulus. A bar in plane strain is held across the plane.
template <typename Split>
double bar_modulus(const Split& law, const Material& material, int dim, bool plane_stress) {
  const double along = 1 / material.young_modulus;
  const double across = -material.poisson_ratio * along;
  if (dim == 3 || (plane_stress && finds_strain_across_plane<Split>))
    return 0.5 /
           law.template stress<3>({along, across, across}, material.lame(false)).driving_energy;
  const double held = plane_stress ? 0 : material.poisson_ratio * across;
  return 0.5 / law.template stress<2>({along + held, across + held}, material.lame(plane_stress))
                   .driving_energy;
}

/// Makes the model use a law as it is.
template <typename MakeLaw>
void use_law(const MakeLaw& make_law, ElasticModel& model) {
  model.make_kernels = compile_kernels(make_law);
  model.bar_modulus = [make_law, plane_stress = model.plane_stress](const Material& material,
                                                                    int dim) {
    return bar_modulus(make_law(material), material, dim, plane_stress);
  };
}

/// `make_law(material)` gives a struct like NoSplit, which holds the split's constants, if any.
template <typename MakeLaw>
void use_split(const MakeLaw& make_law, const Section& section, ElasticModel& model) {
  using Split = decltype(make_law(Material()));
  require(!model.is_orthotropic, section["Energy split"],
          "the split '" + section["Energy split"].value +
              "' is defined for isotropic materials, and does not combine with 'Elasticity = "
              "orthotropic'. Set 'Energy split = none'.");
  model.is_hybrid = is_hybrid(section);
  model.has_driving_fall = has_driving_fall<Split>;
  if constexpr (!Split::is_linear) {
    if (model.is_hybrid)
      return use_law(
          [make_law](const Material& material) {
            return Hybrid<Split>{{}, make_law(material)};
          },
          model);
  }
  use_law(make_law, model);
}

}  // namespace fissura
