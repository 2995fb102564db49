#include "fissura/models/splits/tension.h"

namespace fissura {
namespace {

const Registration<SplitKind> registration(
    {"tensile stress",
     "that of the principal stresses that pull. A crack that is pressed shut carries compression.",
     {},
     read_tension_law<TensileStressDrive>},
    6);

}  // namespace
}  // namespace fissura
