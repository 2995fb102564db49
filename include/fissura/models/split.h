// All that the source of an energy split needs. It gets the hybrid form, every shape of cell, and
// the vectorised loops from here.
#pragma once

#include "fissura/mechanics/elastic_model.h"
#include "fissura/mechanics/split_kernels.h"
#include "fissura/models/law_kinds.h"

namespace fissura {

/// `make_law(material)` gives a struct like NoSplit.
template <typename MakeLaw>
CompiledSplit compile_split(const MakeLaw& make_law) {
  using Split = decltype(make_law(Material()));
  const auto make_kernels = [make_law](const Mesh& mesh, bool plane_stress,
                                       const CellMaterials& materials, const SparseMatrix& matrix) {
    std::vector<Split> laws;
    std::transform(materials.kinds.begin(), materials.kinds.end(), std::back_inserter(laws),
                   make_law);
    std::unique_ptr<CellKernels> kernels;
    with_shape(mesh, [&](auto dim, auto n_nodes) {
      kernels = std::make_unique<SplitKernels<dim(), n_nodes(), Split>>(mesh, laws, plane_stress,
                                                                        materials, matrix);
    });
    return kernels;
  };
  const auto make_point_law = [make_law](const Material& material) {
    return std::make_unique<SplitLaw<Split>>(make_law(material), material);
  };
  return {make_kernels, make_point_law, Split::is_linear, finds_strain_across_plane<Split>,
          !is_law_of_plane<Split>};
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
  model.split = compile_split(make_law);
  model.bar_modulus = [make_law, plane_stress = model.plane_stress](const Material& material,
                                                                    int dim) {
    return bar_modulus(make_law(material), material, dim, plane_stress);
  };
}

/// `make_law(material)` gives a struct like NoSplit, which holds the split's constants, if any.
template <typename MakeLaw>
void use_split(const MakeLaw& make_law, const Section& section, ElasticModel& model) {
  using Split = decltype(make_law(Material()));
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
