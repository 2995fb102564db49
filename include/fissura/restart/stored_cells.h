// The rows of a checkpoint, spread over the ranks by a hash of their keys. So a rank finds the rows
// of its cells whichever rank wrote or read them.
#pragma once

#include "fissura/mesh/mesh.h"

namespace fissura {

/// All functions are collective.
class StoredCells {
 public:
  StoredCells() = default;
  /// Each rank brings any part of the cells, with `width` values for each.
  StoredCells(const std::vector<CellKey>& keys, const Vector& rows, int width);

  std::vector<char> contains(const std::vector<CellKey>& keys) const;
  /// Throws if a key has no row.
  Vector rows(const std::vector<CellKey>& keys) const;

 private:
  /// Asks each key's rank, which writes `width` values for it, given its row or null.
  template <typename T, typename Answer>
  std::vector<T> ask(const std::vector<CellKey>& keys, std::size_t width,
                     const Answer& answer) const;

  std::size_t width_ = 0;
  std::vector<std::pair<CellKey, std::size_t>> index_;  ///< sorted, with the starts in rows_
  Vector rows_;
};

}  // namespace fissura
