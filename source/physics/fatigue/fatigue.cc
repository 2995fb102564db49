#include "fatigue.h"

#include "fissura/models/physics_kind.h"

namespace fissura {
namespace {

class Fatigue : public Physics {
 public:
  Fatigue(const System& system, std::function<Vector(const System&)> expected)
      : system_(system), expected_(std::move(expected)), thresholds_(fatigue_thresholds(system)) {}

 private:
  void scale_toughness(const NamedFields& /*fields*/, Vector& shares) const override {
    const Vector sums = expected_(system_);
    for (std::size_t cell = 0; cell < shares.size(); ++cell)
      if (const double threshold = thresholds_[cell]; sums[cell] > threshold)
        shares[cell] *= std::pow(2 * threshold / (sums[cell] + threshold), 2);
  }

  const System& system_;
  std::function<Vector(const System&)> expected_;
  Vector thresholds_;
};

/// For a history in t. A step has the toughness that the steps before it have left.
void read(const ParameterFile& parameters, Problem& problem) {
  if (!has_fatigue(parameters) || problem.has(Trait::skips_steps)) return;
  const auto add_rise = [](const System& system, Vector& fatigue) {
    const Vector& before = system.internal_variables.at(fatigue_energy_field);
    for (int cell = 0; cell < system.mesh.cells.n_owned(); ++cell)
      fatigue[cell] += std::max(0.0, fatigue_energy(system, cell) - before[cell]);
  };
  problem.internal_variables.push_back({{fatigue_field, Place::cell, 1, true}, add_rise});
  problem.internal_variables.push_back(fatigue_energy_variable());
  weaken_by([](const System& system) { return system.internal_variables.at(fatigue_field); },
            problem);
}

const Registration<PhysicsKind> registration({"fatigue", {threshold_key}, read});
const Registration<Feature> feature({"a `Fatigue threshold`",
                                     {"Material/Fatigue threshold"},
                                     {Trait::weakening},
                                     {Trait::without_energy},
                                     "Set 'Energy split = star-convex'."});

}  // namespace

bool has_fatigue(const ParameterFile& parameters) {
  const std::vector<Section>& sections = parameters.sections();
  return std::any_of(sections.begin(), sections.end(), [](const Section& section) {
    return section.kind->name == threshold_key.section && section[threshold_key.name];
  });
}

Vector fatigue_thresholds(const System& system) {
  return system.materials.values_of(threshold_key.name, HUGE_VAL);
}

InternalVariable fatigue_energy_variable() {
  const auto update = [](const System& system, Vector& energy) {
    for (int cell = 0; cell < system.mesh.cells.n_owned(); ++cell)
      energy[cell] = fatigue_energy(system, cell);
  };
  return {{fatigue_energy_field}, update};
}

void weaken_by(std::function<Vector(const System&)> expected, Problem& problem) {
  problem.physics.emplace_back([expected = std::move(expected)](const System& system) {
    return std::make_unique<Fatigue>(system, expected);
  });
}

}  // namespace fissura
