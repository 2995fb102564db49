#include "fissura/models/controls/fatigue.h"

namespace fissura {

const Entry* fatigue_entry(const ParameterFile& parameters) {
  for (const Section& section : parameters.sections())
    if (section.kind->name == "Material" && section["Fatigue threshold"])
      return &section["Fatigue threshold"];
  return nullptr;
}

InternalVariable fatigue_energy_variable() {
  const auto update = [](const System& system, Vector& energy) {
    for (int cell = 0; cell < system.mesh.cells.n_owned(); ++cell)
      energy[cell] = fatigue_energy(system, cell);
  };
  return {{fatigue_energy_field}, update, false};
}

void add_fatigue_by_steps(Problem& problem) {
  const auto add_rise = [](const System& system, Vector& fatigue) {
    const Vector& before = system.internal_variables.at(fatigue_energy_field);
    for (int cell = 0; cell < system.mesh.cells.n_owned(); ++cell)
      fatigue[cell] += std::max(0.0, fatigue_energy(system, cell) - before[cell]);
  };
  problem.internal_variables.push_back({{fatigue_field}, add_rise});
  problem.internal_variables.push_back(fatigue_energy_variable());
  problem.phase_field.has_fatigue = true;
  problem.toughness = [](const System& system, Vector& shares) {
    const Vector& fatigue = system.internal_variables.at(fatigue_field);
    for (int cell = 0; cell < system.mesh.cells.n_local(); ++cell)
      shares[cell] = toughness_after(fatigue[cell], system.materials[cell].fatigue_threshold);
  };
}

}  // namespace fissura
