#include <iostream>
#include <thread>

#include "fissura/app/run.h"
#include "fissura/base/log.h"
#include "fissura/base/machine.h"
#include "fissura/base/mpi.h"
#include "fissura/base/timer.h"

namespace fissura {
namespace {

/// If all ranks have met the error, rank 0 reports it and all end in order. If the others do not
/// turn up, they are waiting for this one, and it has to end them.
ExitStatus report(const std::string& message, ExitStatus status, MPI_Comm errors) {
  constexpr double patience = 10;
  MPI_Request arrival = MPI_REQUEST_NULL;
  MPI_Ibarrier(errors, &arrival);
  int all_arrived = 0;
  for (const double start = wall_time(); all_arrived == 0 && wall_time() < start + patience;
       std::this_thread::sleep_for(std::chrono::milliseconds(1)))
    MPI_Test(&arrival, &all_arrived, MPI_STATUS_IGNORE);
  if (all_arrived == 0 || mpi::is_root()) log::error(message);
  if (all_arrived == 0) MPI_Abort(MPI_COMM_WORLD, static_cast<int>(status));
  return status;
}

ExitStatus run_and_report(const std::vector<std::string>& arguments) {
  MPI_Comm errors = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &errors);
  try {
    const CommandLine command = parse_command_line(arguments);
    if (command.to_print.empty()) return run(command);
    if (mpi::is_root()) std::cout << command.to_print;
    return ExitStatus::finished;
  } catch (const Error& error) {
    // Ranks that have fallen out of step may read any status from each other.
    const bool is_known =
        error.status() > ExitStatus::finished && error.status() <= ExitStatus::stopped;
    return is_known ? report(error.what(), error.status(), errors)
                    : report("the ranks have fallen out of step", ExitStatus::failure, errors);
  } catch (const std::bad_alloc&) {
    return report(out_of_memory, ExitStatus::failure, errors);
  } catch (const std::exception& error) {
    return report(error.what(), ExitStatus::failure, errors);
  } catch (...) {
    return report("a library failed without saying why", ExitStatus::failure, errors);
  }
}

}  // namespace
}  // namespace fissura

int main(int argc, char** argv) {
  fissura::wall_time();
  const fissura::Libraries libraries;
  return static_cast<int>(fissura::run_and_report({argv + 1, argv + argc}));
}
