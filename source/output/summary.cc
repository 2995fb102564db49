#include "fissura/output/summary.h"

#include <nlohmann/json.hpp>

#include "fissura/base/instructions.h"
#include "fissura/base/machine.h"
#include "fissura/base/meter.h"
#include "fissura/base/text.h"
#include "fissura/base/threads.h"
#include "fissura/base/timer.h"
#include "fissura/base/version.h"

namespace fissura {

void write_summary(const Path& path, const std::string& status, int steps,
                   const Simulation& simulation, const StepTable& table,
                   const std::vector<Warning>& warnings, std::optional<Failure> failure) {
  const System& system = simulation.system();
  const LinearSolver* const solver = system.mechanics.stiffness().solver();
  using Json = nlohmann::ordered_json;
  Json summary = {{"status", status},
                  {"warnings", Json::array()},
                  {"version", version()},
                  {"revision", revision()},
                  {"ranks", mpi::size()},
                  {"threads", most_threads()},
                  {"vector_instructions", vector_instructions()},
                  {"linear_solver", solver != nullptr ? solver->name() : ""},
                  {"dimension", system.mesh.dim},
                  {"cell_type", traits(system.mesh.shape).plural},
                  {"cells", system.mesh.cells.n_global()},
                  {"displacement_unknowns", system.mesh.dim * system.mesh.nodes.n_global()},
                  {"phase_field_unknowns", system.phase_field.space().partition->n_global()},
                  {"steps", steps},
                  {"iterations", std::llround(table.total_iterations())},
                  {"load", *to_number(format_number(system.accepted.load, 12))},  // as in steps.csv
                  {"failure_load", failure ? Json(failure->load) : Json()},
                  {"driven_reactions", driven_reactions(simulation)},
                  {"peak_reactions", Json::object()},
                  {"loads_at_peak_reactions", Json::object()},
                  {"seconds", wall_time()},
                  {"peak_memory_bytes", std::llround(mpi::sum(peak_memory()))},
                  {"peak_memory_bytes_per_rank", std::llround(mpi::max(peak_memory()))},
                  {"held_memory_bytes", std::llround(mpi::sum(held_memory()))},
                  {"held_memory_bytes_per_rank", std::llround(mpi::max(held_memory()))}};
  for (const Warning& warning : warnings) summary["warnings"].push_back(warning.message);
  if (simulation.problem().stage > 0) {
    summary["stage"] = simulation.problem().stage;
    summary["failure_stage"] = failure ? Json(failure->stage) : Json();
  }
  for (const auto& [column, peak] : table.peaks(simulation)) {
    summary["peak_reactions"][column] = peak.value;
    summary["loads_at_peak_reactions"][column] = peak.load;
  }
  for (std::size_t i = 0; i < phase_names.size(); ++i)
    summary["seconds_per_phase"][phase_names[i]] = Timer::seconds()[i];
  for (std::size_t i = 0; i < kernel_names.size(); ++i) {
    summary["work_per_kernel"][kernel_names[i]] = Meter::readings()[i].work;
    summary["seconds_per_kernel"][kernel_names[i]] = Meter::readings()[i].seconds;
  }
  summary["busiest_rank_over_mean"] = Meter::imbalance();
  mpi::on_root([&] {
    replace_file(path, summary.dump(2, ' ', false, Json::error_handler_t::replace) + '\n');
  });
}

}  // namespace fissura
