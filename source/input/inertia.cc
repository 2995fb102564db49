#include <limits>

#include "fissura/base/text.h"
#include "fissura/input/topics.h"
#include "fissura/parameters/registry.h"

namespace fissura {
namespace {

const Choice<bool> inertia = {
    "Model",
    "Inertia",
    {{"false", false}, {"true", true}},
    "With it, t is the time, and the body starts at rest. The program picks its own time steps, "
    "and `Steps` only says when to report."};

const Registration<Feature> inertia_feature(
    {"`Inertia = true`",
     {"Model/Inertia"},
     {Trait::counts_time, Trait::dynamic},
     {Trait::weakening, Trait::inelastic, Trait::large_strain, Trait::frictional, Trait::debonds},
     "Remove one of them."});

bool forces_use_time(const ParameterFile& parameters) {
  for (const Section& section : parameters.sections())
    for (const Key& key : section.kind->keys)
      if (key.type == Key::Type::formula && key.section != "Material" &&
          !starts_with(key.name, "Displacement") && formula(section[key.name]).uses("t"))
        return true;
  return false;
}

}  // namespace

Keys inertia_keys() { return {inertia.key()}; }

void read_inertia(const ParameterFile& parameters, Problem& problem) {
  const Section& model = parameters[inertia.section];
  if (!inertia.in(model)) return;
  problem.loading.has_inertia = true;
  problem.loading.forces_vary = forces_use_time(parameters);
  problem.material_needs.emplace_back("Density", "'Inertia = true'");
}

void check_time_steps(const ParameterFile& parameters, const System& system) {
  const Problem& problem = system.problem;
  if (!problem.loading.has_inertia) return;
  double crossing = std::numeric_limits<double>::infinity();
  for (int cell = 0; cell < system.mesh.cells.n_owned(); ++cell) {
    const Material& material = system.materials[cell];
    crossing = std::min(
        crossing, system.mesh.sizes[cell] * std::sqrt(material.density / material.young_modulus));
  }
  crossing = mpi::min(crossing);
  constexpr double most_steps = 1e8;
  const double n_steps = problem.legs.back().end / crossing;
  require(n_steps < most_steps, parameters["Loading"]["Steps"],
          text("a wave crosses the smallest cell in ", format_number(crossing, 2),
               ", so this would take over ", format_number(n_steps, 2),
               " time steps. Check the units of t and of 'Density'. So slow a load needs no "
               "'Inertia'."));
}

}  // namespace fissura
