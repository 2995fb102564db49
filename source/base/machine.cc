#include "fissura/base/machine.h"

#include <deal.II/base/mpi.h>
#include <malloc.h>
#include <omp.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <set>

#include "fissura/base/control_groups.h"
#include "fissura/base/mpi.h"

namespace fissura {
namespace {

/// Without a launcher, Open MPI need not start a daemon or probe the network: that saves 0.3 s.
void shorten_start_of_single_process() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"})
    if (std::getenv(name) != nullptr) return;
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);  // two such processes would race for it
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self", 0);
}

}  // namespace

struct Libraries::State {
  // PETSc would read our command line as its own, so the libraries get this one.
  std::array<std::string, 2> words = {"fissura", "-no_signal_handler"};
  std::array<char*, 3> arguments = {words[0].data(), words[1].data(), nullptr};
  int count = 2;
  char** values = arguments.data();
  dealii::Utilities::MPI::MPI_InitFinalize mpi{count, values, 1};
};

Libraries::Libraries() {
  shorten_start_of_single_process();
  state_ = std::make_unique<State>();
}

Libraries::~Libraries() = default;

std::vector<int> allowed_cores() {
  // Under OMP_PROC_BIND this thread is already bound to the first of OpenMP's places.
  std::set<int> cores;
  for (int place = 0; place < omp_get_num_places(); ++place) {
    std::vector<int> numbers(omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, numbers.data());
    cores.insert(numbers.begin(), numbers.end());
  }
  cpu_set_t mask;
  if (sched_getaffinity(0, sizeof(mask), &mask) == 0)
    for (int core = 0; core < CPU_SETSIZE; ++core)
      if (CPU_ISSET(core, &mask)) cores.insert(core);
  for (int core = 0, n = cores.empty() ? omp_get_num_procs() : 0; core < n; ++core)
    cores.insert(core);
  return {cores.begin(), cores.end()};
}

Node survey_node() {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(mpi::communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  Node result;
  MPI_Comm_size(node, &result.ranks);
  cpu_set_t cores;
  CPU_ZERO(&cores);
  for (const int core : allowed_cores()) CPU_SET(core, &cores);
  MPI_Allreduce(MPI_IN_PLACE, &cores, sizeof(cores), MPI_BYTE, MPI_BOR, node);
  result.cores = CPU_COUNT(&cores);
  MPI_Comm_free(&node);
  return result;
}

double memory_of_process(int n_sharing) {
  const auto page = static_cast<double>(sysconf(_SC_PAGESIZE));
  const double installed = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * page;
  // `ulimit -v` also counts the libraries, and all that has been reserved so far.
  rlimit limit{};
  getrlimit(RLIMIT_AS, &limit);
  double pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  return std::min(static_cast<double>(limit.rlim_cur) - pages * page,
                  std::min(installed, read_allowance().memory) / n_sharing);
}

double memory_per_rank() {
  static const double share = mpi::min(memory_of_process(survey_node().ranks));
  return share;
}

double peak_memory() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return 1024.0 * static_cast<double>(usage.ru_maxrss);
}

double held_memory() {
  double size = 0;
  double resident = 0;
  double shared = 0;
  std::ifstream("/proc/self/statm") >> size >> resident >> shared;
  return (resident - shared) * static_cast<double>(sysconf(_SC_PAGESIZE));
}

void keep_free_memory() {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 1 << 25);  // the most that it takes
  mallopt(M_TRIM_THRESHOLD, 1 << 29);
#endif
}

void release_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

void release_free_memory_if_large(int n_entities) {
  constexpr int least_entities = 50000;
  if (n_entities > least_entities) release_free_memory();
}

}  // namespace fissura
