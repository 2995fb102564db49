#include "fissura/models/splits/strength_surface.h"

#include "fissura/models/split.h"
#include "fissura/models/splits/strengths.h"

namespace fissura {
namespace {

StrengthSurface law_of(const Material& material, bool plane_stress) {
  if (!material.is_breakable) return {};
  return {material, material.properties.at(tensile_strength_key.name),
          material.properties.at(compressive_strength_key.name), plane_stress};
}

void check_material(const Material& material, const Section& section) {
  if (!material.is_breakable) return;
  const double tensile = checked_strength(material, section, tensile_strength_key);
  require(checked_strength(material, section, compressive_strength_key) > tensile,
          section[compressive_strength_key.name],
          text("the strength surface needs more strength in compression than in tension. Give "
               "over ",
               tensile, "."));
  const double longest =
      3 * material.young_modulus * material.critical_energy_release_rate / (8 * tensile * tensile);
  require(material.length_scale <= 1.001 * longest, section["Length scale"],
          text("the strength surface needs a length scale below 3 E Gc / (8 strength^2). Give at "
               "most ",
               format_number(longest, 3), "."));
}

/// Only in uniaxial and in hydrostatic tension does damage start on the surface at every l.
std::string describe(const Material& material) {
  const StrengthSurface law = law_of(material, false);
  const double limit = 3 * material.critical_energy_release_rate / (16 * material.length_scale);
  const double pressed = law.of_shear / std::sqrt(3.0) - law.of_trace;
  const double energy = law.share_of_energy / (2 * material.lame(false).mu);
  const double shear =
      (std::sqrt(law.of_shear * law.of_shear + 4 * energy * limit) - law.of_shear) / (2 * energy);
  const double tensile = material.properties.at(tensile_strength_key.name);
  const double compressive = material.properties.at(compressive_strength_key.name);
  return text("At this l, damage starts at a shear stress of ", format_number(shear, 4),
              ", and in uniaxial compression ",
              pressed > 0 ? "at " + format_number(limit / pressed, 4) : "never",
              ". As l shrinks, these tend to the surface's ",
              format_number(2 / std::sqrt(3.0) / (1 / tensile + 1 / compressive), 4), " and ",
              compressive, ".");
}

void read(const Section& section, ElasticModel& model) {
  use_split([plane_stress = model.plane_stress](
                const Material& material) { return law_of(material, plane_stress); },
            section, model);
  model.is_hybrid = true;
  model.describe = describe;
}

const Registration<Feature> feature({"`Energy split = strength surface`",
                                     {"Model/Energy split=strength surface"},
                                     {Trait::without_energy}});

const Registration<SplitKind> registration(
    {"strength surface",
     "damage starts at the two strengths, whatever l is in tension. It is hybrid, and implies AT1 "
     "with bounds.",
     {tensile_strength_key, compressive_strength_key},
     read,
     check_material,
     {{"Crack density", "AT1"}, {"Degradation", "quadratic"}, {"Irreversibility", "bounds"}}},
    5);

}  // namespace
}  // namespace fissura
