#include "fissura/material/spectral_split.h"

#include "fissura/models/split.h"

namespace fissura {
namespace {

void read(const Section& section, ElasticModel& model) {
  use_split([](const Material& /*material*/) { return SpectralSplit(); }, section, model);
  // An opening that is not along a broken cell's normal has a negative principal strain.
  if (is_hybrid(section)) return;
  if (section[open_cracks_key.name].value == "free" && section["Inertia"].value == "false")
    model.keeping = Keeping::unless_open;
  else
    model.why_open_cracks_carry_load =
        "With 'Open cracks = stiff' or with inertia, the spectral split keeps a broken cell stiff "
        "unless it opens along its own normal, so the load from here on is an error of the mesh. "
        "Set 'Energy split = automatic'.";
}

const Registration<Feature> feature({"the variational `spectral` split",
                                     {"Model/Energy split"},
                                     {Trait::keeps_shear},
                                     {},
                                     "",
                                     [](const Entry& split, const ParameterFile& parameters) {
                                       return split.value == "spectral" &&
                                              !is_hybrid(parameters["Model"]);
                                     }});

const Registration<SplitKind> registration(
    {"spectral", "that of the principal strains that stretch.", {}, read}, 2);

}  // namespace
}  // namespace fissura
