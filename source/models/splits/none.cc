// The model without a split, in which all of the elastic energy drives the crack.
#include "fissura/models/split.h"

namespace fissura {
namespace {

void read(const Section& section, ElasticModel& model) {
  require(!is_hybrid(section), section["Split form"],
          "the hybrid form needs a split. Set 'Energy split', or remove this line.");
  if (model.is_orthotropic)
    return use_law(
        [plane_stress = model.plane_stress](const Material& material) {
          return AnisotropicElasticity(material, plane_stress);
        },
        model);
  use_split([](const Material& /*material*/) { return NoSplit(); }, section, model);
}

const Registration<SplitKind> registration(
    {"none", "all of it, so compression makes cracks too.", {}, read}, 0);

}  // namespace
}  // namespace fissura
