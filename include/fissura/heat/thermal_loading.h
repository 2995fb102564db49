// Where a body's temperature comes from, apart from any mesh.
#pragma once

#include "fissura/mesh/selection.h"

namespace fissura {

struct ThermalBoundary {
  Location location;
  Expression temperature;           ///< that it is held at, or the ambient one
  Expression transfer_coefficient;  ///< nothing if it is held
};

struct ThermalLoading {
  Expression initial;  ///< at which the body is free of stress; 0 unless set
  Expression prescribed;
  bool conducts = false;
  std::vector<ThermalBoundary> boundaries;

  bool exists() const { return conducts || prescribed; }
};

}  // namespace fissura
