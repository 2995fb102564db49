#include "fissura/base/threads.h"

#include <dlfcn.h>
#include <omp.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <ctime>
#include <fstream>

#include "fissura/base/control_groups.h"
#include "fissura/base/log.h"
#include "fissura/base/machine.h"
#include "fissura/base/mpi.h"
#include "fissura/base/text.h"
#include "fissura/base/timer.h"

namespace fissura {
namespace {

/// The seconds that other processes have spent on these cores, from some moment on.
double seconds_of_others(const std::vector<int>& cores) {
  double ticks = 0;
  std::ifstream file("/proc/stat");
  std::string line;
  std::getline(file, line);  // the sum over all cores
  while (std::getline(file, line) && starts_with(line, "cpu")) {
    std::istringstream fields(line.substr(3));
    int core = 0;
    double user = 0;
    double nice = 0;
    double system = 0;
    fields >> core >> user >> nice >> system;
    if (std::binary_search(cores.begin(), cores.end(), core)) ticks += user + nice + system;
  }
  return ticks / static_cast<double>(sysconf(_SC_CLK_TCK)) -
         static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

/// Gives up threads at once, and takes them back after a patience that doubles with each retreat,
/// so that two programs which do the same settle down.
class CoreWatch {
 public:
  void follow(int most) {
    constexpr double interval = 0.15;  // the kernel counts in steps of 0.01 s
    const double now = wall_time();
    if (now < time_ + interval) return;
    const double others = seconds_of_others(cores_);
    const double busy = (others - others_) / (now - time_);
    time_ = now;
    others_ = others;
    // A program that wants a whole core gets as little as half of one beside our threads.
    const int free = static_cast<int>(std::floor(static_cast<double>(cores_.size()) - busy + 0.35));
    const int threads = std::clamp(free, 1, most);
    if (threads < omp_get_max_threads()) {
      patience_ = now < retreat_ + 10 ? std::min(2 * patience_, 5.0) : interval;
      retreat_ = now;
    }
    if (threads < omp_get_max_threads() || now > retreat_ + patience_) omp_set_num_threads(threads);
  }

 private:
  std::vector<int> cores_ = allowed_cores();
  double time_ = wall_time();
  double others_ = seconds_of_others(cores_);
  double retreat_ = -1e9;
  double patience_ = 0;
};

int planned_threads = 1;
std::optional<CoreWatch> watch;

enum class OpenBlas { none_or_serial, own_threads, open_mp };

OpenBlas open_blas() {
  static const auto threading =
      reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "openblas_get_parallel"));
  return static_cast<OpenBlas>(threading != nullptr ? threading() : 0);
}

}  // namespace

int use_threads(int requested) {
  const Node node = survey_node();
  const double cores = std::min<double>(node.cores, read_allowance().cores);
  const int share = std::clamp(static_cast<int>(cores / node.ranks + 0.05), 1,
                               static_cast<int>(allowed_cores().size()));
  // Small problems gain nothing from more, since every loop ends in a barrier.
  constexpr int most_by_default = 16;
  const char* const variable = std::getenv("OMP_NUM_THREADS");
  const int wish = variable != nullptr ? std::atoi(variable) : 0;
  planned_threads = requested > 0 ? requested : std::min(share, wish > 0 ? wish : most_by_default);
  planned_threads = std::min(planned_threads, omp_get_thread_limit());
  if (mpi::any(planned_threads > share))
    log::warning(text(
        "a rank has fewer cores than the ", planned_threads,
        " threads asked for, which is slow. Ask for fewer, or start mpirun with --bind-to none."));
  set_blas_threads(1);
  omp_set_dynamic(0);
  omp_set_num_threads(planned_threads);
  if (requested == 0 && planned_threads > 1) watch.emplace();
  return planned_threads;
}

int most_threads() { return std::max(planned_threads, omp_get_max_threads()); }

void follow_free_cores() {
  if (watch) watch->follow(planned_threads);
}

BlasThreads::BlasThreads(int threads)
    : own_threads_(omp_get_max_threads()), levels_(omp_get_max_active_levels()) {
  if (open_blas() == OpenBlas::open_mp) omp_set_num_threads(threads);
  if (open_blas() != OpenBlas::open_mp || threads == 1) omp_set_max_active_levels(0);
  set_blas_threads(threads);
}

BlasThreads::~BlasThreads() {
  set_blas_threads(1);
  omp_set_max_active_levels(levels_);
  omp_set_num_threads(own_threads_);
}

void set_blas_threads(int threads) {
  static const auto set =
      reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "openblas_set_num_threads"));
  if (set != nullptr && open_blas() == OpenBlas::own_threads) set(threads);
}

}  // namespace fissura
