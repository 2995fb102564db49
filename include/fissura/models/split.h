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

/// Makes the model use a law. `make_law(material)` gives a struct like NoSplit.
template <typename MakeLaw>
void compile_kernels(const MakeLaw& make_law, ElasticModel& model) {
  model.make_kernels = [make_law](const Mesh& mesh, bool plane_stress,
                                  const CellMaterials& materials, const SparseMatrix& matrix) {
    std::vector<decltype(make_law(Material()))> laws;
    std::transform(materials.kinds.begin(), materials.kinds.end(), std::back_inserter(laws),
                   make_law);
    return kernels_for(mesh, laws, plane_stress, materials, matrix);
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
      return compile_kernels(
          [make_law](const Material& material) {
            return Hybrid<Split>{{}, make_law(material)};
          },
          model);
  }
  compile_kernels(make_law, model);
}

}  // namespace fissura
