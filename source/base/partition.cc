#include "fissura/base/partition.h"

#include <algorithm>
#include <cstring>

#include "fissura/base/error.h"

namespace fissura {

Partition::Partition(int n_owned, std::vector<GlobalIndex> needed)
    : n_owned_(n_owned),
      starts_(mpi::all_gather(std::vector<GlobalIndex>{n_owned})),
      ghosts_(std::move(needed)) {
  starts_.insert(starts_.begin(), 0);
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  first_ = starts_[mpi::rank()];

  const auto is_owned = [this](GlobalIndex i) { return owns(i); };
  ghosts_.erase(std::remove_if(ghosts_.begin(), ghosts_.end(), is_owned), ghosts_.end());
  std::sort(ghosts_.begin(), ghosts_.end());
  ghosts_.erase(std::unique(ghosts_.begin(), ghosts_.end()), ghosts_.end());
  ghosts_.shrink_to_fit();

  std::vector<std::vector<GlobalIndex>> imported(mpi::size());
  for (const GlobalIndex ghost : ghosts_) imported[owner(ghost)].push_back(ghost);
  const auto exported = mpi::exchange(imported);
  int next_ghost = n_owned_;
  for (int rank = 0; rank < mpi::size(); ++rank) {
    if (imported[rank].empty() && exported[rank].empty()) continue;
    Neighbour neighbour{rank, next_ghost, static_cast<int>(imported[rank].size()), {}};
    for (const GlobalIndex i : exported[rank]) neighbour.exported.push_back(local(i));
    next_ghost += neighbour.n_ghosts;
    n_exported_ += neighbour.exported.size();
    neighbours_.push_back(std::move(neighbour));
  }
  requests_.resize(2 * neighbours_.size());
}

int Partition::local_ghost(GlobalIndex global) const {
  const auto found = std::lower_bound(ghosts_.begin(), ghosts_.end(), global);
  if (found == ghosts_.end() || *found != global) throw Error("index missing from the ghost layer");
  return n_owned_ + static_cast<int>(found - ghosts_.begin());
}

int Partition::owner(GlobalIndex global) const {
  return static_cast<int>(std::upper_bound(starts_.begin(), starts_.end(), global) -
                          starts_.begin()) -
         1;
}

void Partition::update_bytes(char* data, std::size_t bytes) const {
  constexpr int tag = 7101;
  if (buffer_.size() < n_exported_ * bytes) buffer_.resize(n_exported_ * bytes);
  char* packed = buffer_.data();
  MPI_Request* request = requests_.data();
  for (const Neighbour& neighbour : neighbours_) {
    MPI_Irecv(data + neighbour.first_ghost * bytes, static_cast<int>(neighbour.n_ghosts * bytes),
              MPI_BYTE, neighbour.rank, tag, mpi::communicator, request++);
    char* const begin = packed;
    for (const int i : neighbour.exported) {
      std::memcpy(packed, data + i * bytes, bytes);
      packed += bytes;
    }
    MPI_Isend(begin, static_cast<int>(packed - begin), MPI_BYTE, neighbour.rank, tag,
              mpi::communicator, request++);
  }
  MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
}

}  // namespace fissura
