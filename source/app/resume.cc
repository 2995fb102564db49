#include "fissura/app/resume.h"

#include <algorithm>

#include "fissura/base/text.h"

namespace fissura {
namespace {

const std::string mesh_key = "the mesh";

std::string normal_form(const std::string& value) {
  if (const std::optional<double> number = to_number(value)) return format_number(*number, 15);
  std::string result = canonical(value);
  result.erase(std::remove(result.begin(), result.end(), ' '), result.end());
  return result;
}

bool may_change(const Section& section, const std::string& key) {
  const std::string& kind = section.kind->name;
  if (kind == "Mesh")
    return key != "Global refinements" && key != "Adaptive cells per length scale";
  return kind == "Solver" || kind == "Output" || key == "Steps" || key == "Stop at share of peak";
}

}  // namespace

std::map<std::string, std::string> case_definition(const ParameterFile& parameters,
                                                   const CoarseMesh& mesh) {
  std::map<std::string, std::string> definition = {{mesh_key, mesh.fingerprint}};
  std::vector<std::string> labelled;
  for (const Section& section : parameters.sections()) {
    if (!section.label.empty()) labelled.push_back(section.title());
    for (const Key& key : section.kind->keys)
      if (const std::string value = normal_form(section[key.name].value);
          !may_change(section, key.name) && value != normal_form(key.default_value))
        definition[section.title() + "/" + key.name] = value;
  }
  // Their order sets that of the columns, and which of two overlapping regions holds.
  std::stable_partition(labelled.begin(), labelled.end(),
                        [](const std::string& title) { return starts_with(title, "Material"); });
  definition["the order of the subsections"] = join(labelled, ", ");
  return definition;
}

void keep_scheme(const Checkpoint& checkpoint, ParameterFile& parameters, Problem& problem) {
  if (const auto& definition = checkpoint.record.definition; definition.count(mesh_key) != 0)
    problem.mesh.earlier_fingerprint = definition.at(mesh_key);
  if (checkpoint.record.first_version > 1) return;
  problem.mesh.follows_curves = false;
  if (problem.phase_field.flux != Flux::automatic) return;
  problem.phase_field.flux = Flux::two_point;
  parameters.apply_override("Model/Flux=two-point");
}

void check_continues(const Checkpoint& checkpoint,
                     const std::map<std::string, std::string>& definition,
                     const std::vector<LoadStage>& stages) {
  const RunRecord& record = checkpoint.record;
  const std::string cure = " Change it back, or start again with --overwrite or another --output.";
  const auto value_in = [](const auto& values, const std::string& key) {
    return values.count(key) != 0 ? quoted(values.at(key)) : "the default";
  };
  std::map<std::string, std::string> keys = definition;
  keys.insert(record.definition.begin(), record.definition.end());
  for (const auto& [key, ignored] : keys)
    if (const auto before = value_in(record.definition, key), now = value_in(definition, key);
        before != now)
      throw InputError(checkpoint.folder, text("cannot resume, since ", key, " has changed from ",
                                               before, " to ", now, ".", cure));

  if (record.step == 0) return;
  const auto [stage, load] = record.position;
  bool continues = stage < static_cast<int>(stages.size());
  for (int i = 0; continues && i < stage; ++i) continues = stages[i].end == record.stage_ends[i];
  const double start = stage == 0 ? 0 : record.stage_ends[stage - 1];
  if (!continues || (stages[stage].end - start) / (load - start) < 1 - 1e-12)
    throw InputError(checkpoint.folder,
                     text("cannot resume, since Loading/Steps no longer leads to t = ", load,
                          " in stage ", stage + 1,
                          ". Keep the stages that have been run; you may lengthen the last of "
                          "them, and add more."));
}

}  // namespace fissura
