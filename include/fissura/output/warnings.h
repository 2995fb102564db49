// A wrong load that looks plausible is worse than an error. These checks name the known causes of
// one.
#pragma once

#include "fissura/output/step_table.h"

namespace fissura {

/// A reason why the results may be wrong.
struct Warning {
  std::string kind;
  std::string message;  ///< with the place and the cure
};

/// Watches a run for what makes a plausible result wrong, and says each kind once.
/// All functions but the accessor are collective.
class Warnings {
 public:
  /// Checks the case as it stands before solving. Keeps the reference. What an earlier stage has
  /// `said` is not said again.
  explicit Warnings(const Simulation& simulation, std::vector<Warning> said = {});

  /// Takes over those of the run that is resumed.
  void recall(const std::vector<Warning>& earlier);
  /// After each step that has converged.
  void check_step();
  void check_iteration(const Simulation::Step& step);
  /// At the end of the loading.
  void check_peak(const StepTable& table, const std::string& reaction);
  /// The same where the steps count the crack.
  void check_first_step(const StepTable& table, const std::string& reaction);
  /// What others have found, unless it is empty.
  void add(const std::string& kind, const std::string& message);

  const std::vector<Warning>& all() const { return warnings_; }

 private:
  /// Runs `check` unless its kind has been said. It returns a message, or nothing.
  void look_for(const std::string& kind, const std::function<std::string()>& check);

  const Simulation& simulation_;
  std::vector<Warning> warnings_;
};

}  // namespace fissura
