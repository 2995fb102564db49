#include "fissura/models/splits/star_convex.h"

#include "fissura/models/split.h"
#include "fissura/models/splits/strengths.h"

namespace fissura {
namespace {

/// The peak stress of a uniform bar. A law with an elastic limit has it there.
double bar_strength(const Material& material, const FractureModel& model) {
  const std::unique_ptr<Degradation> law = model.make_degradation({material});
  constexpr int n_samples = 100;
  double peak = 0;
  for (int k = 0; k < (model.density.xi > 0 ? 1 : n_samples); ++k) {
    const double phi = 0.7 * k / n_samples;
    const DegradationValue g = law->at(phi, 0);
    const double energy = -model.density.resistance(material) * model.density.slope(phi) / g.slope;
    peak = std::max(peak, g.value * std::sqrt(2 * material.young_modulus * energy));
  }
  return peak;
}

double gamma_of(const Material& material) {
  if (!material.is_breakable) return 0;
  return StarConvexSplit::gamma_of(material.properties.at(compressive_strength_key.name) /
                                       material.properties.at(tensile_strength_key.name),
                                   material.poisson_ratio);
}

void complete_material(Material& material, const Section& section, const FractureModel& model) {
  if (!material.is_breakable) return;
  const Entry& entry = section[tensile_strength_key.name];
  if (entry) checked_strength(material, section, tensile_strength_key);
  const double own = bar_strength(material, model);
  double& tensile = material.properties.at(tensile_strength_key.name);
  if (!entry) tensile = own;
  constexpr double tolerated = 0.01;
  require(std::abs(own / tensile - 1) <= tolerated, entry,
          text("with this crack density, Gc and l give a tensile strength of ",
               format_number(own, 4), ". For ", tensile, ", set 'Length scale = ",
               format_number(material.length_scale * std::pow(own / tensile, 2), 4),
               "', or 'Crack density = cohesive'. Or remove this line."));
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
