#include "fissura/restart/resume.h"

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <boost/crc.hpp>

#include "fissura/base/text.h"
#include "fissura/input/case.h"

namespace fissura {
namespace {

const std::string order_key = "the order of the subsections";
/// Starts the keys of subsections that may come and go, but whose columns mean one thing.
const std::string of_columns = "the columns of ";

bool only_measures(const Section& section) {
  const Keys& keys = section.kind->keys;
  return !section.label.empty() &&
         std::all_of(keys.begin(), keys.end(), std::mem_fn(&Key::may_change_on_resume));
}

std::string checksum_of(const Entry& file) {
  const std::string bytes = file_contents(file);
  boost::crc_32_type checksum;
  checksum.process_bytes(bytes.data(), bytes.size());
  return text("a file with the checksum ", checksum.checksum());
}

void add_columns(const ParameterFile& parameters, Definition& definition) {
  for (const Section& section : parameters.sections())
    for (const Key& key : only_measures(section) ? section.kind->keys : Keys()) {
      std::vector<std::string> numbers =
          split(boost::replace_all_copy(section[key.name].value, ":", ","), ',');
      for (std::string& number : numbers) number = normal_form(number);
      if (section.sets(key))
        definition.emplace(of_columns + section.title() + "/" + key.name, join(numbers, ", "));
    }
}

}  // namespace

Definition case_definition(const ParameterFile& parameters, const CoarseMesh& mesh) {
  Definition definition = {{mesh_key, mesh.fingerprint}};
  add_columns(parameters, definition);
  std::vector<std::string> labelled;
  for (const Section& section : parameters.sections()) {
    if (!section.label.empty() && !only_measures(section)) labelled.push_back(section.title());
    for (const Key& key : section.kind->keys)
      if (!key.may_change_on_resume && section.sets(key))
        definition[section.title() + "/" + key.name] = key.type == Key::Type::path
                                                           ? checksum_of(section[key.name])
                                                           : normal_form(section[key.name].value);
  }
  if (!parameters["Loading"]["Steps"]) definition["Loading/Steps"] = "left out";
  if (parameters.stage_number > 1)
    definition["the stage"] = canonical(parameters.stages()[parameters.stage_number - 1][0].stage);
  // Their order sets that of the columns, and which of two overlapping regions holds.
  std::stable_partition(labelled.begin(), labelled.end(),
                        [](const std::string& title) { return starts_with(title, "Material"); });
  definition[order_key] = join(labelled, ", ");
  return definition;
}

void match_names(Checkpoint& checkpoint, ParameterFile& parameters) {
  Definition& definition = checkpoint.record.definition;
  try {
    add_columns(read_parameter_file(parameter_table(),
                                    checkpoint.folder.parent_path() / "parameters.prm", {}),
                definition);
  } catch (const Error&) {
    // That file is for the user, who may have removed it.
  }
  for (const std::string& title : split(definition[order_key], ',')) parameters.respell(title);
  for (const auto& [key, value] : definition) {
    const std::size_t start = starts_with(key, of_columns) ? of_columns.size() : 0;
    parameters.respell(key.substr(start, key.rfind('/') - start));
  }
}

void check_continues(const Checkpoint& checkpoint, const Definition& definition,
                     const std::vector<LoadLeg>& legs, const std::string& counted) {
  const RunRecord& record = checkpoint.record;
  const std::string cure = " Change it back, or start again with --overwrite or another --output.";
  const auto value_in = [](const auto& values, const std::string& key) {
    return values.count(key) != 0 ? quoted(values.at(key)) : "the default";
  };
  Definition keys = definition;
  keys.insert(record.definition.begin(), record.definition.end());
  for (const auto& [key, ignored] : keys) {
    const std::string before = value_in(record.definition, key);
    const std::string now = value_in(definition, key);
    if (before == now) continue;
    const bool is_of_columns = starts_with(key, of_columns);
    if (is_of_columns && definition.count(key) + record.definition.count(key) < 2) continue;
    throw InputError(
        checkpoint.folder,
        text("cannot resume, since ", key.substr(is_of_columns ? of_columns.size() : 0),
             " has changed from ", before, " to ", now, ".",
             is_of_columns ? " Its columns would mix the two. Give the new one a name of its own."
                           : cure));
  }

  if (record.step == 0) return;
  const auto [leg, load] = record.position;
  bool continues = leg < static_cast<int>(legs.size());
  for (int i = 0; continues && i < leg; ++i) continues = legs[i].end == record.leg_ends[i];
  const double start = leg == 0 ? 0 : record.leg_ends[leg - 1];
  if (!continues || (load != start && (legs[leg].end - start) / (load - start) < 1 - 1e-12))
    throw InputError(checkpoint.folder,
                     text("cannot resume, since Loading/Steps no longer leads to ", counted, " = ",
                          load, " in leg ", leg + 1,
                          ". Keep the legs that have been run; you may lengthen the last of "
                          "them, and add more."));
}

}  // namespace fissura
