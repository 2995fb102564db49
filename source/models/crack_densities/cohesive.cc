#include "fissura/models/crack_densities/cohesive.h"

#include "fissura/base/text.h"
#include "fissura/models/law_kinds.h"
#include "fissura/models/splits/strengths.h"

namespace fissura {
namespace {

const Choice<Softening> softening = {
    "Model",
    "Softening",
    {{"linear", Softening::linear},
     {"Cornelissen", Softening::cornelissen},
     {"concrete", Softening::concrete}},
    "The traction-opening law of the cohesive crack density. `concrete` follows Cornelissen's "
    "curve "
    "more closely than Wu's fit of that name. Where the program picks the density, it picks that "
    "unless the part is over four times Irwin's length."};

void read(const Section& section, FractureModel& model) {
  model.density = {2, pi};
  model.degrade_by([shape = softening.in(section)](const Material& material) {
    return CohesiveDegradation(material, shape);
  });
  // With linear softening this makes g = (1 - phi)^2. The others are not convex much beyond theirs.
  const double share = softening.in(section) == Softening::linear ? 2 / pi : 0.3;
  model.longest_length_scale = [share](const Material& material) {
    return share * CohesiveDegradation::irwin_length(material);
  };
}

void check_material(const Material& material, const Section& section) {
  checked_strength(material, section, tensile_strength_key);
  // Wu's bound a1 >= 3/2, below which the energy is not convex where damage starts.
  Material bar = material;
  bar.bar_modulus = std::max(material.bar_modulus, material.young_modulus);
  const double longest = 8 / (3 * pi) * CohesiveDegradation::irwin_length(bar);
  if (material.length_scale * material.drive_share > longest)
    throw InputError(
        section["Length scale"].place,
        text("the cohesive model needs a length scale below 0.85 E Gc / strength^2. Give at most ",
             format_number(longest, 3), ", or remove this line."));
}

const Registration<Feature> feature({"`Crack density = cohesive`",
                                     {"Model/Crack density=cohesive"},
                                     {Trait::elastic_limit},
                                     {Trait::anisotropic},
                                     "Set 'Crack density = AT1'."});

const Registration<CrackDensityKind> registration(
    {"cohesive",
     "takes its strength from the material, and brings its own degradation.",
     {tensile_strength_key, softening.key().picked_unless_given()},
     read,
     check_material},
    2);

}  // namespace
}  // namespace fissura
