#include "fissura/models/crack_densities/cohesive.h"

#include "fissura/base/text.h"
#include "fissura/models/law_kinds.h"
#include "fissura/models/splits/strengths.h"

namespace fissura {
namespace {

const Choice<Softening> softening = {
    "Model",
    "Softening",
    {{"linear", Softening::linear}, {"Cornelissen", Softening::cornelissen}},
    "The traction-opening law of the cohesive crack density."};

void read(const Section& section, FractureModel& model) {
  require(section["Degradation"].value == "quadratic", section["Degradation"],
          "the cohesive crack density brings its own degradation, and does not combine with "
          "another. Remove one of them.");
  model.density = {2, pi};
  model.degrade_by([shape = softening.in(section)](const Material& material) {
    return CohesiveDegradation(material, shape);
  });
}

void check_material(const Material& material, const Section& section) {
  if (material.orthotropy)
    throw InputError(section["Elasticity"].place,
                     "the cohesive crack density has one strength and one modulus, and does not "
                     "combine with 'Elasticity = orthotropic'. Set 'Crack density = AT1'.");
  checked_strength(material, section, tensile_strength_key);
  // Wu's bound a1 >= 3/2, below which the energy is not convex where damage starts.
  const double longest = 8 / (3 * pi) * CohesiveDegradation::irwin_length(material);
  if (material.length_scale > longest)
    throw InputError(
        section["Length scale"].place,
        text("the cohesive model needs a length scale below 0.85 E Gc / strength^2. Give at most ",
             format_number(longest, 3), "."));
}

const Registration<CrackDensityKind> registration(
    {"cohesive",
     "takes its strength from the material, and brings its own degradation.",
     {tensile_strength_key, softening.key()},
     read,
     check_material},
    2);

}  // namespace
}  // namespace fissura
