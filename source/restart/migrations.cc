#include "fissura/restart/migrations.h"

#include "fissura/base/text.h"

namespace fissura {
namespace {

/// Adds what format 1 does not say.
void upgrade_format_1(Checkpoint& checkpoint) {
  checkpoint.record.definition["Model/Flux"] = "two-point";  // there was no other
  constexpr std::size_t elastic_energy = 5;                  // its column
  double& largest = checkpoint.snapshot.extremes.largest_energy;
  for (const std::string& row : split(checkpoint.record.steps.rows, '\n'))
    if (const std::vector<std::string> fields = split(row, ','); fields.size() > elastic_energy)
      largest = std::max(largest, to_number(fields[elastic_energy]).value_or(0));
}

/// Up to format 3 these were the defaults, and so were left out.
void upgrade_format_3(RunRecord& record) {
  record.choices = {{"Solver/Peak tolerance", "0"}};
  if (record.first_version == 1) record.choices["Model/Flux"] = "two-point";
  for (const auto& [key, value] :
       std::map<std::string, std::string>{{"Mesh/Adaptive cells per length scale", "0"},
                                          {"Mesh/Curves of files", "straight"},
                                          {"Model/Crack density", "AT2"},
                                          {"Model/Cracks hinder heat", "false"},
                                          {"Model/Energy split", "none"},
                                          {"Model/Open cracks", "stiff"},
                                          {"Model/Slit tips", "bare"},
                                          {"Model/Strength modulus", "Young"}})
    if (record.definition.emplace(key, lower_case(value)).second) record.choices[key] = value;
}

}  // namespace

RowLayout read_unnamed_layout(std::istream& in) {
  int n_of_cells = 0;
  int n_of_vertices = 0;
  int n_vertices = 0;
  in >> n_of_cells >> n_of_vertices >> n_vertices;
  const bool is_nodal = n_of_cells == 1;
  const int dim = n_of_vertices / 2 - (is_nodal ? 1 : 0);
  const std::array<std::string, 2> prefixes = {"", "earlier_"};
  RowLayout layout(n_vertices);
  layout.add({"history"});
  for (const std::string& prefix : prefixes)
    if (!is_nodal) layout.add({prefix + "phase_field"});
  for (const std::string& prefix : prefixes) {
    layout.add({prefix + "displacement", Place::node, dim});
    if (is_nodal) layout.add({prefix + "phase_field", Place::node});
  }
  return layout;
}

void upgrade(Checkpoint& checkpoint, int version) {
  if (version == 1) upgrade_format_1(checkpoint);
  if (version <= 3) upgrade_format_3(checkpoint.record);
}

void name_columns(StepTable::Text& table, const StepRow& unloaded) {
  if (!table.columns.empty() || table.rows.empty()) return;
  // They were today's first ones, but for this, which came last.
  const std::string last = "linear_iterations";
  for (const auto& [name, value] : unloaded)
    if (name != last) table.columns.push_back(name);
  table.columns.resize(split(table.rows.substr(0, table.rows.find('\n')), ',').size());
  table.columns.back() = last;
}

}  // namespace fissura
