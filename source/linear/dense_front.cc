#include "fissura/linear/dense_front.h"

#include <cmath>

#include "fissura/base/instructions.h"

namespace fissura::dense {
namespace {

constexpr int tile_columns = 4;

/// Cholesky's method by tiles. The factor L is stored like a panel, with the inverse pivots on its
/// diagonal. `bytes` is the size of a vector register.
template <int bytes>
class Elimination {
  using Column = Registers<double, pack_size, bytes>;
  using Tile = std::array<Column, tile_columns>;

 public:
  Elimination(int m, int k, Workspace& workspace, double* complement)
      : m_(m),
        k_(k),
        stride_(padded(m)),
        square_(workspace.square()),
        factor_(workspace.factor.data()),
        complement_(complement) {}

  /// The strip's part of L in the columns of the strips `first` to `last`, whose own parts it
  /// needs.
  bool factorize(int strip, int first, int last) const {
    DoublePack* const own = strip_of_factor(strip);
    for (int column = first * pack_size; column < std::min(k_, last * pack_size);
         column += tile_columns) {
      Tile tile = reduced_tile(strip, column, column);
      const DoublePack* const pivots = strip_of_factor(column / pack_size);
      const int lane = column % pack_size;
#pragma GCC unroll 4
      for (int p = 0; p < tile_columns; ++p) {
        if (column + p >= k_) continue;
        double inverse = 0;
        if (pivots == own) {
          tile[p].store(own[column + p].data());
          if (!(own[column + p][lane + p] > 0)) return false;
          inverse = 1 / std::sqrt(own[column + p][lane + p]);
        } else {
          inverse = pivots[column + p][lane + p];
        }
        tile[p].scale(inverse);
        tile[p].store(own[column + p].data());
        if (pivots == own) own[column + p][lane + p] = inverse;
        for (int j = p + 1; j < tile_columns; ++j)
          tile[j].subtract(pivots[column + p][lane + j], tile[p]);
      }
      if (column + tile_columns > k_) store_in_complement(tile, strip * pack_size, column);
    }
    return true;
  }

  /// The rest of the strip's part of the Schur complement. It needs all of L.
  void update(int strip) const {
    const int end = std::min(m_, pack_size * (strip + 1));
    for (int column = (k_ + tile_columns - 1) / tile_columns * tile_columns; column < end;
         column += tile_columns)
      store_in_complement(reduced_tile(strip, column, k_), strip * pack_size, column);
  }

  /// Solves P L11 = [I; -L21] for the strip, from its last column to its first.
  void invert(int strip, DoublePack* work, Pack* panel) const {
    const int length = strip_length(strip, k_);
    const int row = strip * pack_size;
    panel += panel_size(strip, k_);
    if (strip >= n_inverted(m_, k_)) return round(-1, strip_of_factor(strip), length, panel);
    for (int j = 0; j < length; ++j) {
      Column column = Column::load(strip_of_factor(strip)[j].data());
      column.scale(-1);
      column.store(work[j].data());
      for (int i = 0; i < std::min(pack_size, k_ - row); ++i) work[j][i] = row + i == j ? 1 : 0;
    }
    for (int column = (length - 1) / tile_columns * tile_columns; column >= 0;
         column -= tile_columns) {
      Tile tile;
      for (int j = 0; j < tile_columns; ++j) tile[j] = Column::load(work[column + j].data());
      for (int p = column + tile_columns; p < length;) {
        const DoublePack* const factors = strip_of_factor(p / pack_size) + column;
        for (const int end = strip_length(p / pack_size, length); p < end; ++p) {
          const Column solved = Column::load(work[p].data());
          for (int j = 0; j < tile_columns; ++j)
            tile[j].subtract(factors[j][p % pack_size], solved);
        }
      }
      const DoublePack* const factors = strip_of_factor(column / pack_size) + column;
#pragma GCC unroll 4
      for (int p = tile_columns - 1; p >= 0; --p) {
        if (column + p >= length) continue;
        const int lane = column % pack_size + p;
        tile[p].scale(factors[p][lane]);
        tile[p].store(work[column + p].data());
        for (int j = 0; j < p; ++j) tile[j].subtract(factors[j][lane], tile[p]);
      }
    }
    round(1, work, length, panel);
  }

 private:
  static void round(double sign, const DoublePack* from, int n, Pack* to) {
    for (int j = 0; j < n; ++j)
      for (int i = 0; i < pack_size; ++i) to[j][i] = static_cast<float>(sign * from[j][i]);
  }

  DoublePack* strip_of_factor(int strip) const { return factor_ + panel_size(strip, k_); }

  /// A tile of the front, less the products of the first `n` columns of L.
  [[gnu::always_inline]] Tile reduced_tile(int strip, int column, int n) const {
    // Two registers of each column at a time, so that all sums stay in the sixteen that there are.
    using Part = Registers<double, 2 * Column::width, bytes>;
    const DoublePack* const rows = strip_of_factor(strip);
    Tile tile;
#pragma GCC unroll 2
    for (int part = 0; part < Column::count; part += 2) {
      const int row = part * Column::width;
      std::array<Part, tile_columns> sums;
      for (int j = 0; j < tile_columns; ++j)
        sums[j] = Part::load(square_ + stride_ * (column + j) + strip * pack_size + row);
      const double* columns = strip_of_factor(column / pack_size)->data() + column % pack_size;
      for (int p = 0; p < n; ++p, columns += pack_size) {
        const Part other = Part::load(rows[p].data() + row);
        for (int j = 0; j < tile_columns; ++j) sums[j].subtract(columns[j], other);
      }
      for (int j = 0; j < tile_columns; ++j)
        for (int i = 0; i < 2; ++i) tile[j].parts[part + i] = sums[j].parts[i];
    }
    return tile;
  }

  [[gnu::always_inline]] void store_in_complement(const Tile& tile, int row, int column) const {
#pragma GCC unroll 4
    for (int j = 0; j < tile_columns; ++j) {
      const std::ptrdiff_t c = column + j - k_;
      if (c < 0) continue;
      const std::ptrdiff_t first = c * (m_ - k_) - c * (c + 1) / 2 + (row - k_);
      if (row >= column + j && row + pack_size <= m_) {
        tile[j].store(complement_ + first);
        continue;
      }
      DoublePack values;
      tile[j].store(values.data());
      for (int i = 0; i < pack_size; ++i)
        if (row + i >= column + j && row + i < m_) complement_[first + i] = values[i];
    }
  }

  int m_;
  int k_;
  std::ptrdiff_t stride_;
  const double* square_;
  DoublePack* factor_;
  double* complement_;
};

template <int bytes>
bool eliminate_with(int m, int k, Workspace& workspace, Team team, Pack* panel,
                    double* complement) {
  const Elimination<bytes> elimination(m, k, workspace, complement);
  bool is_definite = true;

  // A few strips of pivots at a time, which one member finishes and all then apply from the cache.
  constexpr int strips_per_round = 4;
  for (int first = 0; first < n_packs(k); first += strips_per_round) {
    const int last = std::min(first + strips_per_round, n_packs(k));
    for (int strip = first; team.member == 0 && strip < last; ++strip)
      is_definite &= elimination.factorize(strip, first, strip + 1);
    team.wait();
    for (int strip = last; strip < n_packs(m); ++strip)
      if (strip % team.size == team.member) elimination.factorize(strip, first, last);
    team.wait();
  }
  for (int strip = team.member; strip < n_packs(m); strip += team.size) {
    elimination.update(strip);
    elimination.invert(strip, &workspace.strips[static_cast<std::size_t>(padded(k)) * team.member],
                       panel);
  }
  team.wait();
  return is_definite;
}

}  // namespace

void Workspace::make_room(int m, int k, int team_size) {
  const auto grow = [](std::vector<DoublePack>& room, std::size_t size) {
    room.resize(std::max(room.size(), size));
  };
  grow(front, static_cast<std::size_t>(n_packs(m)) * padded(m));
  grow(factor, panel_size(n_packs(m), k));
  grow(strips, static_cast<std::size_t>(padded(k)) * team_size);
}

bool eliminate(int m, int k, Workspace& workspace, Team team, Pack* panel, double* complement) {
  return vectorised([&](auto bytes) {
    return eliminate_with<bytes()>(m, k, workspace, team, panel, complement);
  });
}

}  // namespace fissura::dense
