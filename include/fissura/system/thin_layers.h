// A crack has the toughness of a layer only if its band fits inside. Otherwise the band reaches
// into the tougher material around it, and a glue line may carry twice its load.
#pragma once

#include "fissura/system/materials.h"

namespace fissura {

struct ThinLayer {
  int region;  ///< among those of the problem
  double thickness;
  double length_scale;
  double excess;  ///< of the toughness that a crack along it would have, as a share
};

/// Collective. The regions that are mostly such layers, on any mesh of the body.
std::vector<ThinLayer> find_thin_layers(const Problem& problem, const MaterialMap& materials,
                                        const Mesh& mesh);

}  // namespace fissura
