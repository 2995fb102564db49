// How a set of entities (nodes or cells) is shared out. Each rank owns a contiguous range of global
// indices. Local arrays hold the owned entities first, then the ghosts in ascending order. A ghost
// is a copy of an entity that another rank owns.
#pragma once

#include <cstdint>
#include <vector>

#include "fissura/base/mpi.h"

namespace fissura {

using GlobalIndex = std::int64_t;

class Partition {
 public:
  Partition() = default;
  /// Collective. `needed` lists the global indices that this rank reads, owned or not.
  Partition(int n_owned, std::vector<GlobalIndex> needed);

  int n_owned() const { return n_owned_; }
  int n_local() const { return n_owned_ + static_cast<int>(ghosts_.size()); }
  GlobalIndex n_global() const { return starts_.back(); }
  GlobalIndex global(int local) const {
    return local < n_owned_ ? first_ + local : ghosts_[local - n_owned_];
  }
  bool owns(GlobalIndex global) const { return global >= first_ && global < first_ + n_owned_; }
  int local(GlobalIndex global) const {
    return owns(global) ? static_cast<int>(global - first_) : local_ghost(global);
  }
  int owner(GlobalIndex global) const;

  /// The owned entities of which another rank has a ghost. Some may stand twice.
  std::vector<int> shared() const {
    std::vector<int> entities;
    for (const Neighbour& other : neighbours_)
      entities.insert(entities.end(), other.exported.begin(), other.exported.end());
    return entities;
  }

  /// Copies `width` values per entity from the owners to their ghosts.
  template <typename T>
  void update_ghosts(std::vector<T>& values, int width = 1) const {
    if (!neighbours_.empty())
      update_bytes(reinterpret_cast<char*>(values.data()), sizeof(T) * width);
  }

 private:
  struct Neighbour {
    int rank;
    int first_ghost;
    int n_ghosts;
    std::vector<int> exported;
  };
  int local_ghost(GlobalIndex global) const;
  void update_bytes(char* data, std::size_t bytes) const;

  int n_owned_ = 0;
  GlobalIndex first_ = 0;
  std::vector<GlobalIndex> starts_;
  std::vector<GlobalIndex> ghosts_;
  std::vector<Neighbour> neighbours_;
  std::size_t n_exported_ = 0;
  mutable std::vector<char> buffer_;
  mutable std::vector<MPI_Request> requests_;
};

}  // namespace fissura
