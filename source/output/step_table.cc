#include "fissura/output/step_table.h"

#include <algorithm>

#include "fissura/base/encoding.h"
#include "fissura/base/text.h"

namespace fissura {

std::string reaction_column(const Loads::Support& support) {
  return "reaction_" + support.boundary->location.name + "_" + axis_names[support.component];
}

std::vector<std::string> driven_reactions(const Simulation& simulation) {
  std::vector<std::string> driven;
  std::vector<std::string> all;
  for (const Loads::Support& support : simulation.system().mechanics.loads().supports()) {
    all.push_back(reaction_column(support));
    if (support.boundary->displacement[support.component].uses("t")) driven.push_back(all.back());
  }
  return driven.empty() ? all : driven;
}

StepTable::StepTable(Path path, const StepRow& layout, const std::string& earlier_rows)
    : path_(std::move(path)), text_(earlier_rows) {
  std::vector<std::string> header;
  for (const auto& [name, value] : layout) {
    header.push_back(csv_field(name));
    columns_[name] = {};
  }
  if (earlier_rows.empty()) initial_fracture_energy_ = value_of(layout, "fracture_energy");
  for (const std::string& line : split(earlier_rows, '\n')) {
    if (line.empty()) continue;
    StepRow row = layout;
    const std::vector<std::string> fields = split(line, ',');
    for (std::size_t i = 0; i < row.size(); ++i)
      row[i].second = to_number(fields.at(i)).value_or(0);
    take_in(row);
  }
  mpi::on_root([&] { replace_file(path_, join(header, ",") + '\n' + text_); });
}

void StepTable::append(const StepRow& row) {
  std::vector<std::string> fields;
  for (const auto& [name, value] : row)
    fields.push_back(format_number(value, name == "seconds" ? 4 : 12));
  const std::string line = join(fields, ",") + '\n';
  mpi::on_root([&] {
    OutputFile file(path_, OutputFile::Mode::append);
    file.write(line);
    file.close();
  });
  text_ += line;
  take_in(row);
}

void StepTable::take_in(const StepRow& row) {
  const double load = value_of(row, "load");
  largest_load_ = std::max(largest_load_, std::abs(load));
  total_iterations_ += value_of(row, "iterations");
  for (const auto& [name, value] : row) {
    columns_[name].push_back(value);
    if (starts_with(name, "reaction_") && std::abs(value) >= std::abs(peaks_[name].value))
      peaks_[name] = {value, load};
  }
}

StepTable::Peak StepTable::peak(const std::string& reaction, const Simulation& simulation) const {
  for (const int support : simulation.idle_supports())
    if (reaction_column(simulation.system().mechanics.loads().supports().at(support)) == reaction)
      return {};
  const auto found = peaks_.find(reaction);
  return found != peaks_.end() ? found->second : Peak();
}

std::vector<std::string> StepTable::reactions() const {
  std::vector<std::string> names;
  names.reserve(peaks_.size());
  for (const auto& entry : peaks_) names.push_back(entry.first);
  return names;
}

}  // namespace fissura
