// All that the source of an energy split needs. It gets the hybrid form, every shape of cell, and
// the vectorised loops from here.
#pragma once

#include "fissura/mechanics/split_kernels.h"
#include "fissura/models/law_kinds.h"

namespace fissura {

/// `make_law(material)` gives a struct like NoSplit, which holds the split's constants, if any.
template <typename MakeLaw>
void use_split(const MakeLaw& make_law, const Section& section, ElasticModel& model) {
  using Split = decltype(make_law(Material()));
  if constexpr (!Split::is_linear) {
    if (is_hybrid(section))
      return compile_kernels(
          [make_law](const Material& material) {
            return Hybrid<Split>{{}, make_law(material)};
          },
          model);
    require(!model.plane_stress, section["Plane"],
            "plane stress does not combine with a variational split, whose strain across the plane "
            "would depend on the damage. Set 'Split form = hybrid'.");
  }
  compile_kernels(make_law, model);
}

}  // namespace fissura
