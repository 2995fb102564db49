#include "fissura/output/step_table.h"

#include <algorithm>

#include "fissura/base/encoding.h"
#include "fissura/base/text.h"

namespace fissura {
namespace {

/// A case without stages is its own first one.
int stage_of(const StepRow& row) {
  return has_column(row, stage_column) && value_of(row, stage_column) > 1
             ? static_cast<int>(value_of(row, stage_column))
             : 1;
}

}  // namespace

std::vector<StepRow> StepTable::Text::ends_of_stages() const {
  std::vector<StepRow> ends;
  for (const std::string& line : split(rows, '\n')) {
    if (line.empty()) continue;
    const std::vector<std::string> fields = split(line, ',');
    StepRow row;
    for (std::size_t i = 0; i < std::min(columns.size(), fields.size()); ++i)
      row.emplace_back(columns[i], to_number(fields[i]).value_or(std::nan("")));
    ends.resize(stage_of(row));
    ends.back() = std::move(row);
  }
  return ends;
}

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
  if (simulation.problem().has(Trait::pumped)) return {inlet_pressure_column};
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
    : path_(std::move(path)), stage_(stage_of(unloaded)) {
  const std::vector<std::string>& names = earlier.columns;
  if (earlier.rows.empty())
    initial_fracture_energy_ = value_of(unloaded, "fracture_energy");
  else
    text_.columns = names;
  for (const auto& [name, value] : unloaded) {
    if (!columns_.emplace(name, Vector()).second) throw Error("two columns are named " + name);
    if (std::count(text_.columns.begin(), text_.columns.end(), name) == 0)
      text_.columns.push_back(name);
  }
  for (const std::string& line : split(earlier.rows, '\n')) {
    if (line.empty()) continue;
    const std::vector<std::string> stored = split(line, ',');
    Fields fields;
    for (std::size_t i = 0; i < std::min(names.size(), stored.size()); ++i)
      fields[names[i]] = stored[i];
    take_in(fields);
  }
  std::vector<std::string> header(text_.columns.size());
  std::transform(text_.columns.begin(), text_.columns.end(), header.begin(), csv_field);
  mpi::on_root([&] { replace_file(path_, join(header, ",") + '\n' + text_.rows); });
}

void StepTable::append(const StepRow& row) {
  Fields fields;
  for (const auto& [name, value] : row)
    fields[name] = format_number(value, name == "seconds" ? 4 : 12);
  const std::size_t start = text_.rows.size();
  take_in(fields);
  mpi::on_root([&] {
    OutputFile file(path_, OutputFile::Mode::append);
    file.write(std::string_view(text_.rows).substr(start));
    file.close();
  });
}

void StepTable::take_in(const Fields& fields) {
  // The numbers are those of the text, so that a resumed run has the same.
  StepRow& row = last_row_;
  row.clear();
  for (const std::string& name : text_.columns) {
    const auto found = fields.find(name);
    const std::string field = found != fields.end() ? found->second : "nan";
    text_.rows += (row.empty() ? "" : ",") + field;
    row.emplace_back(name, to_number(field).value_or(std::nan("")));
  }
  text_.rows += '\n';
  const double load = value_of(row, "load");
  total_iterations_ += value_of(row, "iterations");
  const bool is_present = stage_of(row) == stage_;
  std::map<std::string, Peak>& peaks = is_present ? peaks_ : earlier_peaks_;
  for (const auto& [name, value] : row) {
    if (is_present) columns_[name].push_back(value);
    if ((starts_with(name, "reaction_") || starts_with(name, "moment_") ||
         starts_with(name, "mean_stress_") || name == pressure_column ||
         name == inlet_pressure_column) &&
        std::abs(value) >= std::abs(peaks[name].value))
      peaks[name] = {value, load};
  }
}

StepTable::Peak StepTable::peak(const std::string& reaction, const Simulation& simulation) const {
  for (const int support : simulation.extremes().idle_supports)
    if (simulation.system().mechanics.supports().at(support).column() == reaction) return {};
  const auto found = peaks_.find(reaction);
  return found != peaks_.end() ? found->second : Peak();
}

void StepTable::extend(LoadCurve& curve, const Simulation& simulation) const {
  const bool is_displaced = driven_reaction(simulation.system()).has_value();
  const std::vector<std::string> driven =
      is_displaced ? driven_reactions(simulation) : std::vector<std::string>{"load"};
  const Vector& sizes = column(simulation.system().mesh.dim == 2 ? "crack_length" : "crack_area");
  const std::size_t n_starts = stage_ > 1 ? 1 : 0;
  for (std::size_t i = curve.rows.empty() ? 0 : n_starts + curve.rows.size(); i < sizes.size();
       ++i) {
    double force = 0;
    for (const std::string& name : driven) force = std::max(force, std::abs(column(name)[i]));
    // On top of a preload, a force that falls below 0 has only fallen further.
    if (!is_displaced && stage_ > 1 && simulation.problem().has(Trait::finds_load))
      force = column("load")[i];
    LoadCurve::Row& row = i < n_starts ? curve.start : curve.rows.emplace_back();
    row = {column("load")[i], force, column("elastic_energy")[i], sizes[i]};
  }
}

std::map<std::string, StepTable::Peak> StepTable::peaks(const Simulation& simulation) const {
  std::map<std::string, Peak> all = earlier_peaks_;
  for (const auto& entry : peaks_)
    if (const Peak present = peak(entry.first, simulation);
        std::abs(present.value) >= std::abs(all[entry.first].value))
      all[entry.first] = present;
  return all;
}

}  // namespace fissura
