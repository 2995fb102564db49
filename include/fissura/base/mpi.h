// Collective operations on all ranks, light enough to include everywhere. A function that is called
// collective, here or anywhere, has to be called by all ranks together.
#pragma once

#include <mpi.h>

#include <cstdint>
#include <functional>
#include <numeric>
#include <string>
#include <type_traits>
#include <vector>

namespace fissura::mpi {

/// The ranks of the run. A program that embeds Fissura may set others before it starts one.
inline MPI_Comm communicator = MPI_COMM_WORLD;

int rank();
int size();
inline bool is_root() { return rank() == 0; }

double sum(double value);
double max(double value);
double min(double value);
bool any(bool value);
std::int64_t count(std::int64_t local_count);
void sum_in_place(double* values, std::size_t n);
void min_in_place(double* values, std::size_t n);

/// Runs `work` on every rank. If it throws anywhere, all ranks throw the lowest rank's error.
void collectively(const std::function<void()>& work);
/// Runs `work` on rank 0. If it throws, all ranks throw.
void on_root(const std::function<void()>& work);

/// The MPI type of `bytes` contiguous bytes, which keeps counts small.
MPI_Datatype block_type(std::size_t bytes);

template <typename T>
void broadcast_value(T& value, int from = 0) {
  static_assert(std::is_trivially_copyable_v<T>);
  MPI_Bcast(&value, sizeof(T), MPI_BYTE, from, communicator);
}

/// Broadcasts a vector or a string.
template <typename Container>
void broadcast(Container& values, int from = 0) {
  std::size_t n = values.size();
  broadcast_value(n, from);
  values.resize(n);
  MPI_Bcast(values.data(), static_cast<int>(n), block_type(sizeof(values[0])), from, communicator);
}

/// The values of all ranks, in the order of the ranks.
template <typename T>
std::vector<T> all_gather(const std::vector<T>& values) {
  const int n = static_cast<int>(values.size());
  std::vector<int> counts(size());
  std::vector<int> starts(size() + 1);
  MPI_Allgather(&n, 1, MPI_INT, counts.data(), 1, MPI_INT, communicator);
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  std::vector<T> all(starts.back());
  MPI_Allgatherv(values.data(), n, block_type(sizeof(T)), all.data(), counts.data(), starts.data(),
                 block_type(sizeof(T)), communicator);
  return all;
}

/// Sends `outgoing[r]` to rank r, and returns what each rank sent here.
template <typename T>
std::vector<std::vector<T>> exchange(const std::vector<std::vector<T>>& outgoing) {
  const int ranks = size();
  std::vector<int> sent(ranks);
  std::vector<int> received(ranks);
  for (int r = 0; r < ranks; ++r) sent[r] = static_cast<int>(outgoing[r].size());
  MPI_Alltoall(sent.data(), 1, MPI_INT, received.data(), 1, MPI_INT, communicator);
  std::vector<std::vector<T>> incoming(ranks);
  std::vector<MPI_Request> requests;
  constexpr int tag = 7100;
  for (int r = 0; r < ranks; ++r) {
    incoming[r].resize(received[r]);
    if (received[r] > 0)
      MPI_Irecv(incoming[r].data(), received[r], block_type(sizeof(T)), r, tag, communicator,
                &requests.emplace_back());
    if (sent[r] > 0)
      MPI_Isend(outgoing[r].data(), sent[r], block_type(sizeof(T)), r, tag, communicator,
                &requests.emplace_back());
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  return incoming;
}

}  // namespace fissura::mpi
