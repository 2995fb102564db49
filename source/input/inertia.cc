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
  const std::string name = "'Inertia = true'";
  require(!problem.heat.exists(), model[inertia.name],
          name + " does not combine with a temperature. Remove one of them.");
  for (const char* key : {"Rigid", "Contact", "Displacement normal"})
    refuse_with(parameters, "Boundary", key, name,
                "Prescribe the motion of the faces with 'Displacement x', 'y' or 'z'.");
  refuse_with(parameters, "Boundary", "J integral", name, "Remove this line.");
  refuse_with(parameters, "Material", "Fatigue threshold", name, "Remove this line.");
  for (const char* key : {"Pressure", "Volume"})
    refuse_with(parameters, "Initial cracks", key, name,
                "Cut the crack into the mesh, and set 'Pressure' on its faces.");
}

void check_time_steps(const ParameterFile& parameters, const System& system) {
  const Problem& problem = system.problem;
  if (!problem.loading.has_inertia) return;
  for (const MechanicalBoundary& boundary : problem.loading.boundaries)
    if (boundary.moves_rigidly())
      throw InputError(boundary.location.place,
                       "a rigid coupling does not combine with 'Inertia = true'. Name its faces.");
  double crossing = std::numeric_limits<double>::infinity();
  for (int cell = 0; cell < system.mesh.cells.n_owned(); ++cell) {
    const Material& material = system.materials[cell];
    crossing = std::min(
        crossing, system.mesh.sizes[cell] * std::sqrt(material.density / material.young_modulus));
  }
  crossing = mpi::min(crossing);
  constexpr double most_steps = 1e8;
  const double n_steps = problem.stages.back().end / crossing;
  require(n_steps < most_steps, parameters["Loading"]["Steps"],
          text("a wave crosses the smallest cell in ", format_number(crossing, 2),
               ", so this would take over ", format_number(n_steps, 2),
               " time steps. Check the units of t and of 'Density'. So slow a load needs no "
               "'Inertia'."));
}

}  // namespace fissura
