#include "fissura/models/controls/proportional_loads.h"

#include <algorithm>
#include <utility>

#include "fissura/base/text.h"

namespace fissura {
namespace {

bool is_linear(const Expression& formula, const Point& position, const Vector& loads,
               bool may_have_preload) {
  try {
    const double preload = may_have_preload ? formula(position, 0) : 0;
    const double unit = formula(position, 1) - preload;
    return std::all_of(loads.begin(), loads.end(), [&](double load) {
      return std::abs(formula(position, load) - preload - load * unit) <=
             1e-9 * (std::abs(load * unit) + (1 + std::abs(load)) * std::abs(preload));
    });
  } catch (const InputError&) {
    return formula.uses_position();  // it need not be finite away from its boundary
  }
}

std::string first_bent(const System& system, const Vector& loads, bool may_have_preload) {
  const Mesh& mesh = system.mesh;
  for (const LoadHistory::Formula& load : system.problem.load_formulas) {
    const Expression& formula = load.expression;
    const auto holds_at = [&](const Point& position) {
      return is_linear(formula, position, loads, may_have_preload);
    };
    if (mpi::any(formula.uses_position()
                     ? !std::all_of(mesh.positions.begin(), mesh.positions.end(), holds_at)
                     : !holds_at({})))
      return formula.place();
  }
  return "";
}

}  // namespace

void check_controlled_loads(const ParameterFile& parameters, const Problem& problem,
                            const std::string& control) {
  const std::string name =
      control.empty() ? "a case without 'Steps'" : "'Control = " + control + "'";
  const Section& loading = parameters["Loading"];
  require(std::any_of(problem.load_formulas.begin(), problem.load_formulas.end(),
                      [](const auto& one) { return one.expression.uses("t"); }),
          loading["Control"],
          "no load depends on t, so " + name +
              " has nothing to control. Write one as in 'Displacement y = t'.");
  double start = 0;
  for (const LoadLeg& leg : problem.legs)
    require(std::exchange(start, leg.end) < leg.end, loading["Steps"],
            "under " + name + " the steps only count upwards. Give ends that rise from 0.");
}

std::string first_not_linear(const System& system, const Vector& loads) {
  return first_bent(system, loads, true);
}

bool are_proportional(const System& system, double load) {
  return !system.problem.loading.counts_from_start &&
         first_bent(system, {0, 0.37 * load, load, 2.9 * load}, false).empty();
}

}  // namespace fissura
