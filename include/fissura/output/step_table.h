// The table of the load steps, and the peak loads that are read from it.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "fissura/output/measurement.h"
#include "fissura/solver/load_curve.h"

namespace fissura {

/// The columns of the forces of the supports that move with the load, or else of the moments of
/// those that turn with it. If none does either, all forces; or all moments, if a moment is the
/// load. Under injection it is the pressure.
std::vector<std::string> driven_reactions(const Simulation& simulation);

/// steps.csv. Every rank also keeps the present stage of it as numbers.
class StepTable {
 public:
  struct Text {
    std::vector<std::string> columns;
    std::string rows;  ///< the lines below the header

    /// The last row of each stage so far.
    std::vector<StepRow> ends_of_stages() const;
  };

  /// Collective. Writes the header, and any `earlier` rows with nan in the columns that they lack.
  /// Their own columns stay where they were, and get nan from now on if nothing measures them.
  StepTable(Path path, const StepRow& unloaded, const Text& earlier);

  /// Collective. Appends a row in one write.
  void append(const StepRow& row);

  const Text& text() const { return text_; }
  const StepRow& last_row() const { return last_row_; }

  struct Peak {
    double value = 0;  ///< the one of the largest magnitude
    double load = 0;
  };
  /// Of a reaction. It is zero if the reaction has never been more than noise.
  Peak peak(const std::string& reaction, const Simulation& simulation) const;
  /// Of all reactions, over all stages.
  std::map<std::string, Peak> peaks(const Simulation& simulation) const;
  /// Adds the rows that the curve lacks.
  void extend(LoadCurve& curve, const Simulation& simulation) const;
  const Vector& column(const std::string& name) const { return columns_.at(name); }
  /// Of the unloaded body. A resumed run does not know it.
  std::optional<double> initial_fracture_energy() const { return initial_fracture_energy_; }
  double total_iterations() const { return total_iterations_; }

 private:
  using Fields = std::map<std::string, std::string>;
  void take_in(const Fields& fields);

  Path path_;
  Text text_;
  StepRow last_row_;
  int stage_;  ///< from 1
  std::map<std::string, Peak> peaks_;
  std::map<std::string, Peak> earlier_peaks_;
  std::map<std::string, Vector> columns_;
  std::optional<double> initial_fracture_energy_;
  double total_iterations_ = 0;
};

}  // namespace fissura
