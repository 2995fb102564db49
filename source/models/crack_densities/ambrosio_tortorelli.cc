// The two crack densities named after Ambrosio and Tortorelli. AT2 has w = phi^2 (Bourdin,
// Francfort and Marigo, 2000), and AT1 has w = phi (Pham, Amor, Marigo and Maurini, 2011).
#include "fissura/models/law_kinds.h"
#include "fissura/models/splits/strengths.h"

namespace fissura {
namespace {

const Registration<CrackDensityKind> at2(
    {"AT2",
     "damages from the first load on, and l sets its strength.",
     {tensile_strength_key.optional()},
     [](const Section& /*section*/, FractureModel& model) {
       model.density = {0, 2};
     }},
    0);

const Registration<CrackDensityKind> at1({"AT1",
                                          "is elastic up to a strength that l sets.",
                                          {tensile_strength_key.optional()},
                                          [](const Section& /*section*/, FractureModel& model) {
                                            model.density = {1, 8.0 / 3};
                                          }},
                                         1);

const Registration<Feature> feature({"`Crack density = AT1`",
                                     {"Model/Crack density=AT1"},
                                     {Trait::elastic_limit}});

}  // namespace
}  // namespace fissura
