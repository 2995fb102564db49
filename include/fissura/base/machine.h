// What the process has to work with: its libraries, its cores and its memory.
#pragma once

#include <memory>
#include <vector>

namespace fissura {

/// Starts MPI and the libraries on it, and shuts them down.
class Libraries {
 public:
  Libraries();
  ~Libraries();
  Libraries(const Libraries&) = delete;
  Libraries& operator=(const Libraries&) = delete;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// The cores that this process may run on, in ascending order.
std::vector<int> allowed_cores();

struct Node {
  int ranks = 1;
  int cores = 1;  ///< those that any of its ranks may run on
};
/// Collective. The computer that this rank runs on.
Node survey_node();

/// Collective. The memory of the node, or of the job's share of it, divided by its ranks.
double memory_per_rank();
/// The same for this process alone, if so many share the node. It is not collective.
double memory_of_process(int n_sharing = 1);
/// The most memory that this process has held, in bytes.
double peak_memory();
/// The memory that it holds now, without that of the libraries' files.
double held_memory();
/// From now on, freed memory is mostly kept for the next mesh. Fresh pages would take a twentieth
/// of an adaptive run.
void keep_free_memory();
/// Hands the memory that has been freed back to the system.
void release_free_memory();
/// The same, for a rank with so many cells or nodes. With few, fetching the pages again would cost
/// more than they are worth.
void release_free_memory_if_large(int n_entities);

}  // namespace fissura
