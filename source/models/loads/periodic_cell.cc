// A cell of a microstructure that repeats in all directions, under a mean strain or stress.
#include "fissura/mechanics/periodic_cell.h"

#include "fissura/base/text.h"
#include "fissura/models/load_kinds.h"
#include "fissura/models/measurement_kind.h"

namespace fissura {
namespace {

Keys keys() {
  Keys list;
  for (const std::string kind : {"strain", "stress"})
    for (const std::string part : mean_components) {
      const std::string meaning =
          part != "xx" ? "The same for " + part + (part.back() == 'z' ? ", in 3D." : ".")
          : kind == "strain"
              ? "Of a periodic cell, which any of these twelve keys makes the body. A shear strain "
                "is half the angle."
              : "In place of that strain. A component that has neither is free of stress.";
      const Key key{"Loading", text("Mean ", kind, " ", part), Key::Type::formula, "", meaning};
      list.push_back(part.back() == 'z' ? key.only_in(3, ", and has no z. Remove this line.")
                                        : key);
    }
  return list;
}

std::vector<std::string> lines() {
  std::vector<std::string> list;
  for (const Key& key : keys()) list.push_back("Loading/" + key.name);
  return list;
}

void read(const ParameterFile& parameters, MechanicalLoading& loading) {
  if (traits_of(parameters).count(Trait::periodic) == 0) return;
  const Section& section = parameters["Loading"];
  MeanLoading& mean = loading.periodic.emplace();
  for (std::size_t k = 0; k < mean_components.size(); ++k) {
    const Entry& strain = section[text("Mean strain ", mean_components[k])];
    const Entry& stress = section[text("Mean stress ", mean_components[k])];
    require(!(strain && stress), stress,
            "this component has a mean strain too. Keep one of the two.");
    mean.strain[k] = formula(strain);
    mean.stress[k] = formula(stress);
    require(!mean.strain[k].uses_position() && !mean.stress[k].uses_position(),
            strain ? strain : stress, "a mean cannot depend on x, y or z. Use t only.");
  }
  for (const Section& boundary : parameters.sections())
    if (boundary.kind->name == "Boundary")
      for (const Key& key : Registration<BoundaryLoadKind>::keys())
        require(!boundary.sets(key), boundary[key.name],
                "a periodic cell does not combine with supports or loads on its boundaries. Remove "
                "this line, or the mean strains and stresses.");
}

const Registration<BodyLoadKind> registration({"periodic cell", keys(), read});

const std::array<Registration<Feature>, 3> features = {
    Registration<Feature>({"a `Mean strain` or a `Mean stress`",
                           lines(),
                           {Trait::periodic},
                           {Trait::dynamic, Trait::axisymmetric},
                           "Remove one of them."}),
    Registration<Feature>({"a `Body force`",
                           {"Loading/Body force x", "Loading/Body force y", "Loading/Body force z"},
                           {},
                           {Trait::periodic}}),
    Registration<Feature>({"`Phase field discretization = finite element`",
                           {"Model/Phase field discretization=finite element"},
                           {},
                           {Trait::periodic}})};

/// The mean stresses are the cell's reactions.
class MeanStrains : public Measurement {
  void add_columns(const SolvedStep& step, StepRow& row) const override {
    const Mechanics& mechanics = step.system.mechanics;
    const std::optional<PeriodicCell>& cell = mechanics.periodic_cell();
    if (!cell) return;
    const Vector strains = cell->strains(mechanics.displacement());
    const std::vector<int> parts = mean_components_in(step.system.mesh.dim);
    for (std::size_t i = 0; i < parts.size(); ++i)
      row.emplace_back(text("mean_strain_", mean_components[parts[i]]), strains[i]);
  }
};

const Registration<MeasurementKind> columns({"mean strains", {}, always<MeanStrains>}, 1);

}  // namespace
}  // namespace fissura
