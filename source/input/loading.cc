#include <utility>

#include "fissura/base/text.h"
#include "fissura/input/topics.h"
#include "fissura/models/control_kind.h"
#include "fissura/models/load_kinds.h"
#include "fissura/models/location.h"

namespace fissura {
namespace {

const Alternatives<ControlKind> controls = {"Loading", "Control", "What the steps count."};

const Registration<Feature> without_steps(
    {"a case without `Steps`",
     {"Loading/Steps"},
     {Trait::finds_load},
     {Trait::counts_time},
     "Add, for example, 'set Steps = 1e-4 to 0.01' to subsection Loading.",
     [](const Entry& steps, const ParameterFile& /*parameters*/) { return !steps; }});

std::vector<LoadLeg> parse_legs(const Entry& entry) {
  constexpr double step_limit = 1e6;
  std::vector<LoadLeg> legs;
  for (const std::string& item : items(entry, ',')) {
    const std::vector<std::string> words = split(canonical(item), ' ');
    if (words.size() != 3 || words[1] != "to")
      refuse_item(entry, item, "'INCREMENT to END', with commas between the legs");
    const double increment = parse_number(words[0], entry.place);
    const double end = parse_number(words[2], entry.place);
    const double start = legs.empty() ? 0 : legs.back().end;
    if (increment == 0 || end == start || (increment < 0 && end > start))
      throw InputError(entry.place, text(quoted(item), " does not lead on from t = ", start,
                                         ". Give a positive increment and another end."));
    legs.push_back({std::abs(increment), end});
  }
  if (legs.empty()) refuse_item(entry, entry.value, "'INCREMENT to END'");
  if (!(count_steps(legs) <= step_limit))
    throw InputError(entry.place,
                     text("this makes ", count_steps(legs), " steps, and the limit is ", step_limit,
                          ". Use larger increments."));
  return legs;
}

MechanicalBoundary read_boundary(const Section& section) {
  MechanicalBoundary boundary{location_of(section)};
  for (const BoundaryLoadKind* kind : Registration<BoundaryLoadKind>::all())
    kind->read(section, boundary);
  for (int d = 0; d < 4; ++d)
    if (const Entry& entry = section[text("Displacement ", d < 3 ? axis_names[d] : "normal")];
        !entry.share_of_start.empty())
      boundary.share_of_start[d] = Expression(entry.share_of_start, entry.place);
  for (int d = 0; d < 3; ++d)
    for (const BoundaryLoad& load : boundary.loads)
      if (boundary.displacement[d] && !load.places[d].empty())
        throw InputError(load.places[d], text("this conflicts with 'Displacement ", axis_names[d],
                                              "' on the same boundary. Keep one of them."));
  for (const Expression& component : boundary.normal) {
    const bool has_platen = boundary.tool && boundary.tool->shape == Tool::Shape::platen;
    if (component && !has_platen && !boundary.normal_displacement)
      throw InputError(component.place(),
                       "only 'Displacement normal' and a platen take this key. Remove this line.");
  }
  return boundary;
}

std::vector<LoadHistory::Formula> load_formulas(const ParameterFile& parameters) {
  std::vector<LoadHistory::Formula> formulas;
  for (const Section& section : parameters.sections())
    for (const Key& key : section.kind->keys)
      if (key.type == Key::Type::formula && section[key.name] && key.section != "Material" &&
          key.name != "Where" && key.name != "Phase field" && !starts_with(key.name, "Normal"))
        formulas.push_back({formula(section[key.name]), section.label});
  return formulas;
}

/// The t at which the first load that it moves is largest.
double largest_load(const Problem& problem) {
  const auto moved = std::find_if(problem.load_formulas.begin(), problem.load_formulas.end(),
                                  [](const auto& one) { return one.expression.uses("t"); });
  const auto size = [&](double load) {
    return std::pair(moved == problem.load_formulas.end()
                         ? 0
                         : std::abs(moved->expression.unchecked({0.37, 0.59, 0.71}, load)),
                     std::abs(load));
  };
  constexpr int n_parts = 16;
  double largest = problem.legs.back().end;
  double start = 0;
  for (const LoadLeg& leg : problem.legs) {
    for (int part = 0; part < n_parts; ++part)
      if (const double load = leg.end - (leg.end - start) * part / n_parts;
          size(load) > size(largest))
        largest = load;
    start = leg.end;
  }
  return largest;
}

}  // namespace

Keys loading_keys() {
  Keys keys = {{"Boundary", "Where", Key::Type::formula, "",
                "Picks the boundary by position, as in `y > 0.999`. NAME is then only a label."},
               Key{"Loading", "Steps", Key::Type::text, "",
                   "Legs, as in `1e-4 to 0.005, 1e-5 to 0.006`. A leg's last step is "
                   "shortened to land on its end. An end below the present t unloads. Without "
                   "them, t rises until the body gives way."}
                   .free_on_resume()};
  for (const Keys& more : {controls.keys(), Registration<BoundaryLoadKind>::keys(),
                           Registration<BodyLoadKind>::keys()})
    keys.insert(keys.end(), more.begin(), more.end());
  return keys;
}

void read_loading(const ParameterFile& parameters, Problem& problem) {
  for (const Section& section : parameters.sections())
    if (section.kind->name == "Boundary")
      problem.loading.boundaries.push_back(read_boundary(section));
  for (const MechanicalBoundary& boundary : problem.loading.boundaries)
    for (const Expression& share : boundary.share_of_start)
      problem.loading.counts_from_start |= static_cast<bool>(share);
  for (const BodyLoadKind* kind : Registration<BodyLoadKind>::all())
    kind->read(parameters, problem.loading);
  problem.load_formulas = load_formulas(parameters);
  const Section& loading = parameters["Loading"];
  if (!loading["Steps"]) {
    require(loading["Control"].value == "load", loading["Steps"],
            "the load steps are missing, which cycles and 'Control = crack growth' need. Add, "
            "for example, 'set Steps = 1e-4 to 0.01' to subsection Loading.");
    constexpr double most_steps = 1000;
    problem.seeks_failure = true;
    problem.legs = {{1, most_steps}};
    problem.loading.largest_load = 1;
    return;
  }
  problem.legs = parse_legs(loading["Steps"]);
  problem.loading.largest_load = largest_load(problem);
  double start = 0;
  for (const LoadLeg& leg : problem.legs)
    require(std::exchange(start, leg.end) < leg.end || !problem.has(Trait::counts_time),
            loading["Steps"],
            "in this case t is the time, and only rises. Give ends that rise from 0, and write an "
            "unloading into the formulas.");
}

std::unique_ptr<LoadControl> make_load_control(const ParameterFile& parameters, Problem& problem) {
  const ControlKind& kind = controls.picked(parameters);
  controls.refuse_others(parameters, kind.keys);
  return kind.read(parameters, problem);
}

}  // namespace fissura
