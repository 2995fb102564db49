#include "fissura/restart/stored_cells.h"

#include <algorithm>

#include "fissura/base/error.h"
#include "fissura/base/hash.h"

namespace fissura {
namespace {

std::size_t home_of(const CellKey& key, std::size_t ranks) {
  return scramble(scramble(key.coarse_cell) + key.path) % ranks;
}

std::vector<std::vector<CellKey>> send_home(const std::vector<CellKey>& keys) {
  std::vector<std::vector<CellKey>> letters(mpi::size());
  for (const CellKey& key : keys) letters[home_of(key, letters.size())].push_back(key);
  return mpi::exchange(letters);
}

}  // namespace

StoredCells::StoredCells(const std::vector<CellKey>& keys, const Vector& rows, int width)
    : width_(width) {
  for (const std::vector<CellKey>& list : send_home(keys))
    for (const CellKey& key : list) index_.emplace_back(key, index_.size() * width_);
  std::sort(index_.begin(), index_.end());
  std::vector<Vector> letters(mpi::size());
  for (std::size_t i = 0; i < keys.size(); ++i)
    std::copy_n(&rows[i * width_], width_,
                std::back_inserter(letters[home_of(keys[i], letters.size())]));
  letters = mpi::exchange(letters);
  rows_.reserve(index_.size() * width_);
  for (const Vector& list : letters) rows_.insert(rows_.end(), list.begin(), list.end());
}

template <typename T, typename Answer>
std::vector<T> StoredCells::ask(const std::vector<CellKey>& keys, std::size_t width,
                                const Answer& answer) const {
  std::vector<std::vector<T>> replies;
  for (const std::vector<CellKey>& list : send_home(keys)) {
    std::vector<T>& reply = replies.emplace_back(list.size() * width);
    for (std::size_t i = 0; i < list.size(); ++i) {
      const auto found =
          std::lower_bound(index_.begin(), index_.end(), std::pair(list[i], std::size_t{0}));
      const bool is_there = found != index_.end() && !(list[i] < found->first);
      answer(is_there ? &rows_[found->second] : nullptr, &reply[i * width]);
    }
  }
  replies = mpi::exchange(replies);
  std::vector<T> values(keys.size() * width);
  std::vector<std::size_t> next(replies.size());
  for (std::size_t i = 0; i < keys.size(); ++i) {
    const std::size_t home = home_of(keys[i], replies.size());
    std::copy_n(&replies[home][width * next[home]++], width, &values[i * width]);
  }
  return values;
}

std::vector<char> StoredCells::contains(const std::vector<CellKey>& keys) const {
  return ask<char>(keys, 1,
                   [](const double* row, char* out) { *out = static_cast<char>(row != nullptr); });
}

Vector StoredCells::rows(const std::vector<CellKey>& keys) const {
  bool is_missing = false;
  Vector values = ask<double>(keys, width_, [&](const double* row, double* out) {
    is_missing |= row == nullptr;
    if (row != nullptr) std::copy_n(row, width_, out);
  });
  if (mpi::any(is_missing)) throw Error("the checkpoint does not cover the mesh");
  return values;
}

}  // namespace fissura
