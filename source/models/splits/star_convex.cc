#include "fissura/models/splits/star_convex.h"

#include "fissura/material/damage_onset.h"
#include "fissura/models/split.h"
#include "fissura/models/splits/strengths.h"

namespace fissura {
namespace {

double gamma_of(const Material& material) {
  if (!material.is_breakable) return 0;
  return StarConvexSplit::gamma_of(material.properties.at(compressive_strength_key.name) /
                                       material.properties.at(tensile_strength_key.name),
                                   material.poisson_ratio);
}

void complete_material(Material& material, const Section& section, const FractureModel& model) {
  if (!material.is_breakable) return;
  double& tensile = material.properties.at(tensile_strength_key.name);
  if (!section[tensile_strength_key.name]) tensile = bar_strength(material, model);
  require(checked_strength(material, section, compressive_strength_key) >= tensile,
          section[compressive_strength_key.name],
          text("the star-convex split cannot be weaker in compression than in tension. Give at "
               "least ",
               format_number(tensile, 4), "."));
}

void read(const Section& section, ElasticModel& model) {
  use_split(
      [plane_stress = model.plane_stress](const Material& material) {
        return StarConvexSplit(gamma_of(material), material.lame(false), plane_stress);
      },
      section, model);
  if (!is_hybrid(section))
    model.stiffening = [](const Material& material) { return 1 + gamma_of(material); };
}

const Registration<SplitKind> registration(
    {"star-convex",
     "that of shear and of expansion, less as much of compression as gives the `Compressive "
     "strength`.",
     {tensile_strength_key.optional(), compressive_strength_key},
     read,
     nullptr,
     {},
     complete_material},
    4);

}  // namespace
}  // namespace fissura
