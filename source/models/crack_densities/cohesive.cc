#include "fissura/models/crack_densities/cohesive.h"

#include "fissura/base/text.h"
#include "fissura/models/crack_densities/softening_curve.h"
#include "fissura/models/law_kinds.h"
#include "fissura/models/splits/strengths.h"

namespace fissura {
namespace {

enum class Softening { linear, cornelissen, concrete, exponential, bilinear, table };
const Choice<Softening> softening = {
    "Model",
    "Softening",
    {{"linear", Softening::linear},
     {"Cornelissen", Softening::cornelissen},
     {"concrete", Softening::concrete},
     {"exponential", Softening::exponential},
     {"bilinear", Softening::bilinear},
     {"table", Softening::table}},
    "The traction-opening law of the cohesive crack density. `concrete` follows Cornelissen's "
    "curve more closely than Wu's fit of that name. Where the program picks the density, it picks "
    "that unless the part is over four times Irwin's length. `bilinear` is Petersson's, and a "
    "`Softening table` picks `table`."};

/// `longest` is the share of Irwin's length beyond which the energy is not convex at the onset.
template <typename Shape>
void soften_by(const Shape& shape, double longest, FractureModel& model) {
  model.degrade_by(
      [shape](const Material& material) { return CohesiveDegradation(material, shape); });
  model.longest_length_scale = [longest](const Material& material) {
    return longest * irwin_length(material);
  };
}

void soften_by(SofteningCurve curve, FractureModel& model) {
  const double longest = 2 / pi / std::pow(curve.steepness(), 2.0 / 3);
  const auto shared = std::make_shared<const SofteningCurve>(std::move(curve));
  soften_by([shared](double phi) { return (*shared)(phi); }, longest, model);
}

void read(const Section& section, FractureModel& model) {
  model.density = {2, pi};
  const Softening kind = softening.in(section);
  const Entry& table = section[softening_table_key.name];
  require((kind == Softening::table) == static_cast<bool>(table), section[softening.name],
          table ? "the 'Softening table' gives another curve. Remove one of the two."
                : "it needs a 'Softening table'. Set that too.");
  switch (kind) {
    case Softening::linear:  // at the longest l, g = (1 - phi)^2
      return soften_by(linear_shape, 2 / pi, model);
    case Softening::cornelissen:
      return soften_by(cornelissen_shape, 0.3, model);
    case Softening::concrete:
      return soften_by(concrete_shape, 0.3, model);
    case Softening::exponential:
      return soften_by(exponential_softening(), model);
    case Softening::bilinear:
      return soften_by(bilinear_softening(), model);
    case Softening::table:
      return soften_by(read_softening_table(table), model);
  }
}

void check_material(const Material& material, const Section& section) {
  checked_strength(material, section, tensile_strength_key);
  // Wu's bound a1 >= 3/2, below which the energy is not convex where damage starts.
  Material bar = material;
  bar.bar_modulus = std::max(material.bar_modulus, material.young_modulus);
  const double longest = 8 / (3 * pi) * irwin_length(bar);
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
     {tensile_strength_key, softening.key().picked_unless_given(), softening_table_key},
     read,
     check_material},
    2);

}  // namespace
}  // namespace fissura
