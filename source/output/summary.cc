#include "fissura/output/summary.h"

#include "fissura/base/encoding.h"
#include "fissura/base/instructions.h"
#include "fissura/base/machine.h"
#include "fissura/base/meter.h"
#include "fissura/base/text.h"
#include "fissura/base/threads.h"
#include "fissura/base/timer.h"
#include "fissura/base/version.h"

namespace fissura {
namespace {

class JsonObject {
 public:
  void add_raw(const std::string& key, const std::string& json) {
    members_.push_back(json_string(key) + ": " + json);
  }
  void add(const std::string& key, const std::string& value) { add_raw(key, json_string(value)); }
  template <typename Number, typename = std::enable_if_t<std::is_arithmetic_v<Number>>>
  void add(const std::string& key, Number value) {
    add_raw(key, format_number(static_cast<double>(value), 12));
  }
  void add(const std::string& key, const JsonObject& inner) {
    add_raw(key, "{\n    " + join(inner.members_, ",\n    ") + "\n  }");
  }
  std::string document() const { return "{\n  " + join(members_, ",\n  ") + "\n}\n"; }

 private:
  std::vector<std::string> members_;
};

}  // namespace

void write_summary(const Path& path, const std::string& status, int steps,
                   const Simulation& simulation, const StepTable& table,
                   const std::vector<Warning>& warnings, std::optional<double> failure_load) {
  const System& system = simulation.system();
  JsonObject peaks;
  JsonObject peak_loads;
  JsonObject phases;
  for (const std::string& column : table.reactions()) {
    const StepTable::Peak peak = table.peak(column, simulation);
    peaks.add(column, peak.value);
    peak_loads.add(column, peak.load);
  }
  for (std::size_t i = 0; i < phase_names.size(); ++i)
    phases.add(phase_names[i], Timer::seconds()[i]);
  JsonObject kernel_work;
  JsonObject kernel_seconds;
  for (std::size_t i = 0; i < kernel_names.size(); ++i) {
    kernel_work.add(kernel_names[i], Meter::readings()[i].work);
    kernel_seconds.add(kernel_names[i], Meter::readings()[i].seconds);
  }
  std::vector<std::string> driven;
  for (const std::string& column : driven_reactions(simulation))
    driven.push_back(json_string(column));
  std::vector<std::string> messages;
  messages.reserve(warnings.size());
  for (const Warning& warning : warnings) messages.push_back(json_string(warning.message));

  JsonObject summary;
  summary.add("status", status);
  summary.add_raw("warnings", "[" + join(messages, ",\n    ") + "]");
  summary.add("version", version());
  summary.add("revision", revision());
  summary.add("ranks", mpi::size());
  summary.add("threads", most_threads());
  summary.add("vector_instructions", vector_instructions());
  summary.add("linear_solver",
              system.mechanics.solver() != nullptr ? system.mechanics.solver()->name() : "");
  summary.add("dimension", system.mesh.dim);
  summary.add("cell_type", traits(system.mesh.shape).plural);
  summary.add("cells", system.mesh.cells.n_global());
  summary.add("displacement_unknowns", system.mesh.dim * system.mesh.nodes.n_global());
  summary.add("phase_field_unknowns", system.phase_field.space().partition->n_global());
  summary.add("steps", steps);
  summary.add("iterations", table.total_iterations());
  summary.add("load", system.accepted.load);
  summary.add_raw("failure_load", failure_load ? format_number(*failure_load, 12) : "null");
  summary.add_raw("driven_reactions", "[" + join(driven, ", ") + "]");
  summary.add("peak_reactions", peaks);
  summary.add("loads_at_peak_reactions", peak_loads);
  summary.add("seconds", wall_time());
  summary.add("seconds_per_phase", phases);
  summary.add("work_per_kernel", kernel_work);
  summary.add("seconds_per_kernel", kernel_seconds);
  summary.add("peak_memory_bytes", mpi::sum(peak_memory()));
  summary.add("peak_memory_bytes_per_rank", mpi::max(peak_memory()));
  summary.add("held_memory_bytes", mpi::sum(held_memory()));
  summary.add("held_memory_bytes_per_rank", mpi::max(held_memory()));
  mpi::on_root([&] { replace_file(path, summary.document()); });
}

}  // namespace fissura
