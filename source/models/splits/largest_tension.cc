#include "fissura/models/splits/tension.h"

namespace fissura {
namespace {

const Registration<SplitKind> registration({"largest tension",
                                            "the same without the middle principal stress, so that "
                                            "a surface cracks by Rankine's criterion.",
                                            {},
                                            read_tension_law<LargestTensionDrive>},
                                           7);

}  // namespace
}  // namespace fissura
