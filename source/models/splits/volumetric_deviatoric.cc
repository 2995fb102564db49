#include "fissura/models/splits/volumetric_deviatoric.h"

#include "fissura/models/split.h"

namespace fissura {
namespace {

void read(const Section& section, ElasticModel& model) {
  use_split([](const Material& /*material*/) { return VolumetricDeviatoricSplit(); }, section,
            model);
}

const Registration<SplitKind> registration(
    {"volumetric-deviatoric", "that of shear and of expansion.", {}, read}, 1);

}  // namespace
}  // namespace fissura
