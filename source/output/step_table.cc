#include "fissura/output/step_table.h"

#include <algorithm>

#include "fissura/base/encoding.h"
#include "fissura/base/text.h"

namespace fissura {

std::vector<std::string> driven_reactions(const Simulation& simulation) {
  const auto columns = [&](bool of_moments, bool if_driven) {
    std::vector<std::string> list;
    for (const Reactions::Entry& entry : simulation.system().mechanics.supports())
      if (entry.is_moment() == of_moments && (entry.is_driven || !if_driven))
        list.push_back(entry.column());
    return list;
  };
  for (const auto& load : simulation.system().mechanics.cell_loads())
    if (load->held_volume() != nullptr) return {pressure_column};
  for (const bool of_moments : {false, true})
    if (std::vector<std::string> driven = columns(of_moments, true); !driven.empty()) return driven;
  const auto& boundaries = simulation.problem().loading.boundaries;
  return columns(std::any_of(boundaries.begin(), boundaries.end(),
                             [](const MechanicalBoundary& boundary) {
                               return std::any_of(
                                   boundary.moment.begin(), boundary.moment.end(),
                                   [](const Expression& moment) { return moment.uses("t"); });
                             }),
                 false);
}

StepTable::StepTable(Path path, const StepRow& unloaded, const Text& earlier)
    : path_(std::move(path)) {
  std::vector<std::string> header;
  for (const auto& [name, value] : unloaded) {
    if (!columns_.emplace(name, Vector()).second) throw Error("two columns are named " + name);
    header.push_back(csv_field(name));
    text_.columns.push_back(name);
  }
  if (earlier.rows.empty()) initial_fracture_energy_ = value_of(unloaded, "fracture_energy");
  const std::vector<std::string>& names = earlier.columns.empty() ? text_.columns : earlier.columns;
  for (const std::string& line : split(earlier.rows, '\n')) {
    if (line.empty()) continue;
    const std::vector<std::string> stored = split(line, ',');
    std::vector<std::string> fields;
    StepRow row = unloaded;
    for (auto& [name, value] : row) {
      const std::size_t i = std::find(names.begin(), names.end(), name) - names.begin();
      fields.push_back(i < std::min(names.size(), stored.size()) ? stored[i] : "nan");
      value = to_number(fields.back()).value_or(std::nan(""));
    }
    text_.rows += join(fields, ",") + '\n';
    take_in(row);
  }
  mpi::on_root([&] { replace_file(path_, join(header, ",") + '\n' + text_.rows); });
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
  text_.rows += line;
  take_in(row);
}

void StepTable::take_in(const StepRow& row) {
  last_row_ = row;
  const double load = value_of(row, "load");
  largest_load_ = std::max(largest_load_, std::abs(load));
  total_iterations_ += value_of(row, "iterations");
  for (const auto& [name, value] : row) {
    columns_[name].push_back(value);
    if ((starts_with(name, "reaction_") || starts_with(name, "moment_") ||
         name == pressure_column) &&
        std::abs(value) >= std::abs(peaks_[name].value))
      peaks_[name] = {value, load};
  }
}

StepTable::Peak StepTable::peak(const std::string& reaction, const Simulation& simulation) const {
  for (const int support : simulation.extremes().idle_supports)
    if (simulation.system().mechanics.supports().at(support).column() == reaction) return {};
  const auto found = peaks_.find(reaction);
  return found != peaks_.end() ? found->second : Peak();
}

LoadCurve StepTable::load_curve(const Simulation& simulation, std::size_t first) const {
  const bool is_displaced = driven_reaction(simulation.system()).has_value();
  const std::vector<std::string> driven =
      is_displaced ? driven_reactions(simulation) : std::vector<std::string>{"load"};
  const Vector& sizes = column(simulation.system().mesh.dim == 2 ? "crack_length" : "crack_area");
  LoadCurve curve;
  for (std::size_t i = first; i < sizes.size(); ++i) {
    double force = 0;
    for (const std::string& name : driven) force = std::max(force, std::abs(column(name)[i]));
    curve.rows.push_back({column("load")[i], force, column("elastic_energy")[i], sizes[i]});
  }
  return curve;
}

std::vector<std::string> StepTable::reactions() const {
  std::vector<std::string> names;
  names.reserve(peaks_.size());
  for (const auto& entry : peaks_) names.push_back(entry.first);
  return names;
}

}  // namespace fissura
