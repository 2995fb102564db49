#include "fissura/app/resume.h"

#include <algorithm>

#include "fissura/base/text.h"

namespace fissura {
namespace {

const std::string mesh_key = "the mesh";

}  // namespace

std::map<std::string, std::string> case_definition(const ParameterFile& parameters,
                                                   const CoarseMesh& mesh) {
  std::map<std::string, std::string> definition = {{mesh_key, mesh.fingerprint}};
  std::vector<std::string> labelled;
  for (const Section& section : parameters.sections()) {
    const Keys& keys = section.kind->keys;
    const bool is_free =
        std::all_of(keys.begin(), keys.end(), std::mem_fn(&Key::may_change_on_resume));
    if (!section.label.empty() && !is_free) labelled.push_back(section.title());
    for (const Key& key : keys)
      if (!key.may_change_on_resume && section.sets(key))
        definition[section.title() + "/" + key.name] = normal_form(section[key.name].value);
  }
  if (!parameters["Loading"]["Steps"]) definition["Loading/Steps"] = "left out";
  // Their order sets that of the columns, and which of two overlapping regions holds.
  std::stable_partition(labelled.begin(), labelled.end(),
                        [](const std::string& title) { return starts_with(title, "Material"); });
  definition["the order of the subsections"] = join(labelled, ", ");
  return definition;
}

void keep_mesh(const Checkpoint& checkpoint, MeshSource& source) {
  if (const auto& definition = checkpoint.record.definition; definition.count(mesh_key) != 0)
    source.earlier_fingerprint = definition.at(mesh_key);
  if (checkpoint.record.first_version == 1) source.follows_curves = false;
}

void check_continues(const Checkpoint& checkpoint,
                     const std::map<std::string, std::string>& definition,
                     const std::vector<LoadStage>& stages, const std::string& counted) {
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
                     text("cannot resume, since Loading/Steps no longer leads to ", counted, " = ",
                          load, " in stage ", stage + 1,
                          ". Keep the stages that have been run; you may lengthen the last of "
                          "them, and add more."));
}

}  // namespace fissura
