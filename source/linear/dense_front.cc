#include "fissura/linear/dense_front.h"

#include <cmath>
#include <thread>

#include "fissura/base/instructions.h"
#include "fissura/linear/registers.h"

namespace fissura::dense {
namespace {

/// Cholesky's method by tiles, in place. The factor L has the inverse pivots on its diagonal.
template <typename Real, int register_size>
class Elimination {
  using RealPack = PackOf<Real>;
  static constexpr int bytes = std::min<int>(register_size, sizeof(RealPack));
  using Column = Registers<Real, pack_size, bytes>;
  /// Eight sums keep both multipliers busy.
  static constexpr int tile_columns = Column::count == 1 ? 8 : 4;
  using Tile = std::array<Column, tile_columns>;
  /// Whether a register holds two packs, and so a column of two strips.
  static constexpr bool takes_pairs = register_size == 2 * sizeof(RealPack);

 public:
  Elimination(int m, int k, RealPack* front, RealPack* complement)
      : m_(m), k_(k), front_(front), complement_(complement) {}

  /// The strip's part of L in the columns of the strips `first` to `last`, whose own parts it
  /// needs.
  bool factorize(int strip, int first, int last) const {
    RealPack* const own = start_of(strip);
    for (int column = first * pack_size; column < std::min(k_, last * pack_size);
         column += tile_columns) {
      Tile tile = reduced_tile(strip, column, column);
      const RealPack* const pivots = start_of(column / pack_size);
      const int lane = column % pack_size;
#pragma GCC unroll 8
      for (int p = 0; p < tile_columns; ++p) {
        if (column + p >= k_) continue;
        Real inverse = 0;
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
      if (column + tile_columns > k_) store_in_complement(tile, strip, column);
    }
    return true;
  }

  /// The rest of the Schur complement in the strips `top` to `bottom`, and in the columns of the
  /// strips `first` to `last`, whose parts of L it needs.
  void update(int top, int bottom, int first, int last) const {
    int strip = top;
    if constexpr (takes_pairs)
      for (; strip + 1 < bottom; strip += 2) {
        const int shared = std::min(last, strip + 1);
        update_pair(strip, first, shared);
        update_strip(strip + 1, shared, std::min(last, strip + 2));
      }
    for (; strip < bottom; ++strip) update_strip(strip, first, std::min(last, strip + 1));
  }

  /// The strip's part of all panels.
  void store_in_panels(int strip, Pack* panel) const {
    for (int first = 0; first < std::min(k_, pack_size * (strip + 1)); first += pack_size) {
      const int width = std::min(k_ - first, pack_size);
      const int own = first / pack_size;
      const RealPack* const pivots = start_of(own) + first;
      std::array<RealPack, pack_size> top;
      if (strip == own)
        for (int j = 0; j < width; ++j)
          for (int i = 0; i < pack_size; ++i)
            top[j][i] = i >= width ? pivots[j][i] : i == j ? -1 : 0;
      const RealPack* const rows = strip == own ? top.data() : start_of(strip) + first;
      Pack* const target = panel + (strip - own) * width;
      if (width == pack_size)
        divide(pack_size, rows, pivots, target);
      else
        divide(width, rows, pivots, target);
      panel += (n_packs(m_) - own) * width;
    }
  }

 private:
  void update_strip(int strip, int first, int last) const {
    const int start = (k_ + tile_columns - 1) / tile_columns * tile_columns;
    const int end = std::min(m_, pack_size * last);
    for (int column = std::max(start, pack_size * first); column < end; column += tile_columns)
      store_in_complement(reduced_tile(strip, column, k_), strip, column);
  }

  /// For this strip and the next. The complement's first columns come from factorize().
  void update_pair(int strip, int first, int last) const {
    using Tall = Registers<Real, 2 * pack_size, register_size>;
    const RealPack* const upper = start_of(strip);
    const RealPack* const lower = start_of(strip + 1);
    const auto pair_at = [&](int column) {
      return Tall{{__builtin_shufflevector(Column::load(upper[column].data()).parts[0],
                                           Column::load(lower[column].data()).parts[0], 0, 1, 2, 3,
                                           4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15)}};
    };
    RealPack* const upper_complement = complement_ + complement_size(strip, k_);
    RealPack* const lower_complement = complement_ + complement_size(strip + 1, k_);
    for (int column = padded(std::max(k_, pack_size * first)); column < pack_size * last;
         column += pack_size) {
      std::array<Tall, pack_size> sums;
      for (int j = 0; j < pack_size; ++j) sums[j] = pair_at(column + j);
      const RealPack* const columns = start_of(column / pack_size);
      for (int p = 0; p < k_; ++p) {
        Tall other = pair_at(p);
        for (int j = 0; j < pack_size; ++j) sums[j].subtract(columns[p][j], other);
      }
      for (int j = 0; j < pack_size; ++j) {
        const auto& both = sums[j].parts[0];
        Column{{__builtin_shufflevector(both, both, 0, 1, 2, 3, 4, 5, 6, 7)}}.store(
            upper_complement[column + j - k_].data());
        Column{{__builtin_shufflevector(both, both, 8, 9, 10, 11, 12, 13, 14, 15)}}.store(
            lower_complement[column + j - k_].data());
      }
    }
  }

  /// Solves P L11 = -rows, from the last column to the first.
  [[gnu::always_inline]] static void divide(int width, const RealPack* rows, const RealPack* pivots,
                                            Pack* panel) {
    using Part = Registers<Real, Column::width, bytes>;
    for (int row = 0; row < pack_size; row += Part::width) {
      std::array<Part, pack_size> columns{};
#pragma GCC unroll 8
      for (int p = pack_size - 1; p >= 0; --p) {
        if (p >= width) continue;
        columns[p].subtract(1, Part::load(rows[p].data() + row));
        columns[p].scale(pivots[p][p]);
#pragma GCC unroll 8
        for (int j = 0; j < p; ++j) columns[j].subtract(pivots[j][p], columns[p]);
        using Rounded = Registers<float, Part::width, Part::width * sizeof(float)>;
        Rounded{{__builtin_convertvector(columns[p].parts[0], typename Rounded::Register)}}.store(
            panel[p].data() + row);
      }
    }
  }

  RealPack* start_of(int strip) const { return front_ + triangle_size(strip); }

  /// A tile of the front, less the products of the first `n` columns of L.
  [[gnu::always_inline]] Tile reduced_tile(int strip, int column, int n) const {
    // Two registers of each column at a time, so that all sums stay in the sixteen that there are.
    using Part = Registers<Real, std::min(pack_size, 2 * Column::width), bytes>;
    const RealPack* const rows = start_of(strip);
    Tile tile;
#pragma GCC unroll 2
    for (int part = 0; part < Column::count; part += Part::count) {
      const int row = part * Column::width;
      std::array<Part, tile_columns> sums;
      for (int j = 0; j < tile_columns; ++j) sums[j] = Part::load(rows[column + j].data() + row);
      const Real* columns = start_of(column / pack_size)->data() + column % pack_size;
      for (int p = 0; p < n; ++p, columns += pack_size) {
        Part other = Part::load(rows[p].data() + row);
        for (int j = 0; j < tile_columns; ++j) sums[j].subtract(columns[j], other);
      }
      for (int j = 0; j < tile_columns; ++j)
        for (int i = 0; i < Part::count; ++i) tile[j].parts[part + i] = sums[j].parts[i];
    }
    return tile;
  }

  [[gnu::always_inline]] void store_in_complement(const Tile& tile, int strip, int column) const {
    RealPack* const own = complement_ + complement_size(strip, k_);
#pragma GCC unroll 8
    for (int j = 0; j < tile_columns; ++j)
      if (column + j >= k_) tile[j].store(own[column + j - k_].data());
  }

  int m_;
  int k_;
  RealPack* front_;
  RealPack* complement_;
};

void await_strips(Team team, int n) {
  constexpr int patience = 4000;  // then the other thread has probably lost its core
  for (int spin = 0; team.size > 1 && team.n_finished->load(std::memory_order_acquire) < n; ++spin)
    if (spin > patience) std::this_thread::yield();
}

void announce_strips(Team team, int n) {
  if (team.size > 1) team.n_finished->store(n, std::memory_order_release);
}

/// A strip needs only those above it. So a member follows the earlier ones, and holds up none.
template <int bytes, typename Real>
bool eliminate_with(int m, int k, PackOf<Real>* front, Team team, RowRange range, Pack* panel,
                    PackOf<Real>* complement) {
  const Elimination<Real, bytes> elimination(m, k, front, complement);
  const int top = range.first / pack_size;
  const int bottom = range.last / pack_size;
  if (top == bottom) return true;
  bool is_definite = true;

  // A few strips of pivots at a time, which all later ones then apply from the cache.
  constexpr int strips_per_round = 4;
  for (int first = 0; first < std::min(n_packs(k), bottom); first += strips_per_round) {
    const int last = std::min(first + strips_per_round, n_packs(k));
    await_strips(team, std::min(last, top));
    for (int strip = std::max(first, top); strip < bottom; ++strip) {
      is_definite &= elimination.factorize(strip, first, std::min(last, strip + 1));
      if (strip < last) announce_strips(team, strip + 1);
    }
  }
  if (top <= n_packs(k) && bottom > n_packs(k)) announce_strips(team, bottom);
  for (int strip = top; strip < bottom; ++strip) elimination.store_in_panels(strip, panel);
  elimination.update(top, bottom, top, bottom);
  if (top > n_packs(k)) {
    await_strips(team, top);
    announce_strips(team, bottom);
  }
  if (top > 0) elimination.update(top, bottom, 0, top);
  return is_definite;
}

template <int run, typename Real>
void extend_add_runs(const PackOf<Real>* complement, int k, const std::vector<int>& rows,
                     RowRange range, Real* front, int waste) {
  constexpr int n_runs = pack_size / run;
  const int n = static_cast<int>(rows.size());
  const auto add_column = [&](int j, const auto& start_of_run) {
    Real* const column = front + pack_size * static_cast<std::ptrdiff_t>(rows[j]);
#pragma GCC unroll 8
    for (int i = 0; i < n_runs; ++i) {
      Real* const target = column + start_of_run(i);
      if constexpr (run == 1) {
        *target += complement[j][i];
      } else {
        using Run = Registers<Real, run, run * sizeof(Real)>;
        Run sum = Run::load(target);
        sum.add(1, Run::load(&complement[j][run * i]));
        sum.store(target);
      }
    }
  };
  // A strip's rows, counted after the pivots, start at `top`.
  for (int top = -(k % pack_size); top < n; top += pack_size, complement += top) {
    const int end = std::min(n, top + pack_size);
    if (rows[end - 1] < range.first || rows[std::max(top, 0)] >= range.last) continue;
    std::array<int, n_runs> starts;
#pragma GCC unroll 8
    for (int i = 0; i < n_runs; ++i) {
      const int index = top + run * i;
      const int row = rows[std::clamp(index, 0, n - 1)];
      const bool is_due = (index >= 0) & (index < n) & (row >= range.first) & (row < range.last);
      starts[i] = is_due ? place_in_front(row, 0) : waste + run * i;
    }
    for (int j = 0; j < top; ++j) add_column(j, [&](int i) { return starts[i]; });
    for (int j = std::max(top, 0); j < end; ++j)
      add_column(j, [&](int i) { return top + run * (i + 1) > j ? starts[i] : waste + run * i; });
  }
}

}  // namespace

/// Each member gets an equal share of the work.
RowRange::RowRange(int m, int k, Team team) : first(0), last(padded(m)) {
  if (team.size == 1) return;
  const auto work_above = [k](double row) {
    const double pivots = std::min<double>(row, k);
    return pivots * (pivots * pivots / 3 + row * (row - pivots)) +
           operations_per_entry * row * row / 2;
  };
  const auto first_of = [&](int member) {
    int row = 0;
    while (row < m && work_above(row + pack_size / 2.0) * team.size < member * work_above(m))
      row += pack_size;
    return row;
  };
  first = first_of(team.member);
  if (team.member + 1 < team.size) last = first_of(team.member + 1);
}

template <typename Real>
void extend_add(const PackOf<Real>* complement, int k, const std::vector<int>& rows, int block,
                RowRange range, PackOf<Real>* front, int waste) {
  if (rows.empty()) return;
  (block == 2 ? extend_add_runs<2, Real> : extend_add_runs<1, Real>)(complement, k, rows, range,
                                                                     front->data(),
                                                                     pack_size * waste);
}

template <typename Real>
bool eliminate(int m, int k, PackOf<Real>* front, Team team, RowRange range, Pack* panel,
               PackOf<Real>* complement) {
  const bool is_definite = vectorised([&](auto bytes) {
    return eliminate_with<bytes()>(m, k, front, team, range, panel, complement);
  });
  team.wait();
  return is_definite;
}

template void extend_add(const PackOf<float>*, int, const std::vector<int>&, int, RowRange,
                         PackOf<float>*, int);
template void extend_add(const PackOf<double>*, int, const std::vector<int>&, int, RowRange,
                         PackOf<double>*, int);
template bool eliminate(int, int, PackOf<float>*, Team, RowRange, Pack*, PackOf<float>*);
template bool eliminate(int, int, PackOf<double>*, Team, RowRange, Pack*, PackOf<double>*);

}  // namespace fissura::dense
