// A list of which each rank holds an equal range, and from which any rank can fetch any entry.
#pragma once

#include "fissura/base/partition.h"

namespace fissura {

template <typename T>
class SharedTable {
 public:
  SharedTable() = default;
  /// Collective. Only rank 0's list counts.
  explicit SharedTable(const std::vector<T>& whole) : size_(whole.size()) {
    mpi::broadcast_value(size_);
    const std::size_t ranks = mpi::size();
    std::vector<std::vector<T>> ranges(ranks);
    for (std::size_t i = 0; mpi::is_root() && i < size_; ++i)
      ranges[i * ranks / size_].push_back(whole[i]);
    share_ = std::move(mpi::exchange(ranges)[0]);
  }

  bool empty() const { return size_ == 0; }

  /// Collective.
  std::vector<T> fetch(const std::vector<GlobalIndex>& indices) const {
    const Partition partition(static_cast<int>(share_.size()), indices);
    std::vector<T> known = share_;
    known.resize(partition.n_local());
    partition.update_ghosts(known);
    std::vector<T> entries;
    entries.reserve(indices.size());
    for (const GlobalIndex index : indices) entries.push_back(known[partition.local(index)]);
    return entries;
  }

 private:
  std::size_t size_ = 0;
  std::vector<T> share_;
};

}  // namespace fissura
