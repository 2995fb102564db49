// Where a cell lies in the band of a crack.
#pragma once

#include "fissura/base/point.h"

namespace fissura {

struct BandCell {
  int cell;
  /// The crack's, in its core, where the faces part or slide. It is zero on the flanks.
  Point normal;
};

}  // namespace fissura
