// The two laws that a data sheet gets. They share their cell loops.
#include "fissura/material/pyramid_split.h"
#include "fissura/models/splits/strengths.h"
#include "fissura/models/splits/tension.h"

namespace fissura {
namespace {

const Key angle_key = {"Material", "Friction angle", Key::Type::formula, "",
                       "Of the intact material under `Mohr-Coulomb`, in degrees. Unless set, its "
                       "sine is (fc - ft) / (fc + ft), for the two strengths."};

/// A material without a compressive strength, such as a steel plate on concrete, only cracks.
void add_criterion(Material& material, const Section& section, const FractureModel& /*model*/) {
  const Entry& compressive = section[compressive_strength_key.name];
  const Entry& angle = section[angle_key.name];
  require(compressive || !angle, angle, "it needs a 'Compressive strength'. Set that too.");
  if (!compressive || !material.is_breakable) return;
  require(static_cast<bool>(section[tensile_strength_key.name]), compressive,
          "it needs a 'Tensile strength'. Set that too.");
  const double tensile = checked_strength(material, section, tensile_strength_key);
  const double ratio = checked_strength(material, section, compressive_strength_key) / tensile;
  require(ratio >= 1, compressive,
          text("Mohr and Coulomb's criterion cannot be weaker in compression than in tension. "
               "Give at least ",
               format_number(tensile, 4), "."));
  double slope = ratio;
  if (angle) {
    const double degrees = material.properties.at(angle_key.name);
    const double steepest = std::asin((ratio - 1) / (ratio + 1)) * 180 / pi;
    require(degrees >= 0 && degrees <= steepest + 0.05, angle,
            text("with these two strengths it has to be from 0 to ", format_number(steepest, 3),
                 " degrees. A steeper line would miss the tensile strength."));
    slope = std::min(ratio, std::pow(std::tan(pi / 4 + degrees * pi / 360), 2));
  }
  material.mohr_coulomb = {slope, 1 / ratio};
}

const Registration<SplitKind> rankine({"largest tension",
                                       "the same without the middle principal stress, so that "
                                       "a surface cracks by Rankine's criterion.",
                                       {},
                                       read_tension_law<LargestTensionDrive>},
                                      7);

const Registration<SplitKind> mohr_coulomb(
    {"Mohr-Coulomb",
     "that, or shear by Mohr and Coulomb's criterion, whichever is met first.",
     {tensile_strength_key.optional(), compressive_strength_key.optional(), angle_key.optional()},
     read_tension_law<LargestTensionDrive, PyramidSplit>,
     nullptr,
     {},
     add_criterion},
    8);

}  // namespace
}  // namespace fissura
