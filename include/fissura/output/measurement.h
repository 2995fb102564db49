// A measurement reads the solution, and gives named columns of steps.csv or named fields for
// ParaView, as ASPECT's postprocessors do. The measurements themselves are in models/measurements.
#pragma once

#include "fissura/solver/simulation.h"

namespace fissura {

/// The named values of one load step.
using StepRow = std::vector<std::pair<std::string, double>>;

/// That of a fluid in the cracks, which stands in for the reaction where no support moves.
inline constexpr const char* pressure_column = "crack_pressure";
/// It stands in for the reaction of a body that only a pump drives.
inline constexpr const char* inlet_pressure_column = "injection_pressure";
/// It counts from 1, and only a case with stages has it.
inline constexpr const char* stage_column = "stage";

bool has_column(const StepRow& row, const std::string& column);
double value_of(const StepRow& row, const std::string& column);

/// A field for ParaView that is computed from the solution, and not stored.
struct DerivedField {
  std::string name;
  int n_components;
  Vector values;  ///< for each owned cell
};

/// A step that has converged, or with the number 0 the unloaded body.
struct SolvedStep {
  const System& system;
  int number = 0;
  int iterations = 0;
  long linear_iterations = 0;
  double seconds = 0;
  StepRow last_row = {};  ///< that of the step before, also in a resumed run; empty in the first
  double count = 0;       ///< what `Loading/Steps` has counted up to
};

/// All functions are collective, and see a step that has converged.
class Measurement {
 public:
  virtual ~Measurement() = default;

  /// Is called before any solving, so that it may throw an InputError, and again on each new mesh.
  virtual void prepare(const System& /*system*/) {}
  /// Is called before the first step, if it keeps a file of its own. That has to end at
  /// `last_step`.
  virtual void open(const Path& /*folder*/, int /*last_step*/) {}
  /// Is called once after each step, before the columns are asked for.
  virtual void advance(const SolvedStep& /*step*/) {}
  /// It adds the same columns in every step, and is also asked for the unloaded body.
  virtual void add_columns(const SolvedStep& /*step*/, StepRow& /*row*/) const {}
  virtual void add_fields(const System& /*system*/, std::vector<DerivedField>& /*fields*/) const {}
};

/// Those of a case. All functions are collective.
class Measurements {
 public:
  /// Keeps the reference.
  Measurements(const Simulation& simulation, std::vector<std::unique_ptr<Measurement>> list);

  void open(const Path& folder, int last_step) {
    for (const auto& measurement : list_) measurement->open(folder, last_step);
  }
  StepRow row(const SolvedStep& step);
  std::vector<DerivedField> fields();

 private:
  void prepare();

  const Simulation& simulation_;
  std::vector<std::unique_ptr<Measurement>> list_;
  int n_systems_ = 0;  ///< that the simulation had built when they were last prepared
};

}  // namespace fissura
