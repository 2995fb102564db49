#include "fissura/linear/prolongation.h"

#include <algorithm>
#include <utility>

#include "fissura/base/instructions.h"
#include "fissura/base/prefetch.h"
#include "fissura/base/subnormals.h"
#include "fissura/base/threads.h"
#include "fissura/linear/aggregate_modes.h"
#include "fissura/linear/aggregation.h"
#include "fissura/linear/block_line.h"

namespace fissura {
namespace {

/// The aggregate whose motion stands for a neighbour's in an entity's row. Another rank's entity
/// moves with this one, which keeps rigid motions exact.
int moving_aggregate(const Aggregates& aggregates, int n_owned, int entity, int neighbour) {
  const int aggregate = aggregates.of_entity[neighbour];
  return neighbour < n_owned || aggregate == Aggregates::none ? aggregate
                                                              : aggregates.of_entity[entity];
}

/// One entity's blocks of P = (1 - damping D^-1 A) Q, for the aggregates in `columns`.
template <int block, int n_modes, typename Block>
void smooth_row(const SparseMatrix& matrix, const LevelModes<block, n_modes>& level,
                const Aggregates& groups, const std::vector<AggregateModes<block, n_modes>>& modes,
                int entity, const int* columns, std::vector<Block>& blocks) {
  // The best damping is 4/3 over the largest eigenvalue of D^-1 A. That is 2 for a Laplacian, and
  // somewhat more in elasticity. Any value gives a convergent cycle.
  constexpr double damping = block == 1 ? 2.0 / 3 : 0.6;
  const int n_owned = matrix.partition.n_owned();
  const auto motion_at = [&](int at, int group) { return level.about(modes[group].origin, at); };
  const BlockRow<block> row(matrix, entity);
  std::fill(blocks.begin(), blocks.end(), Block{});
  SmallMatrix<block, block> relaxation{};
  for (int k = 0; k < row.size; ++k) {
    const int neighbour = row.columns[k];
    if (neighbour == entity) relaxation = symmetric_inverse<block>(row.block_at(k));
    if (const int group = moving_aggregate(groups, n_owned, entity, neighbour);
        group != Aggregates::none)
      add_product(row.block_at(k), motion_at(neighbour, group),
                  blocks[std::find(columns, columns + blocks.size(), group) - columns]);
  }
  // An aggregate that lacks a mode cannot move another rank's entity rigidly.
  const int own = groups.of_entity[entity];
  const bool is_smoothed =
      row.columns[row.size - 1] < n_owned || own == Aggregates::none || modes[own].is_complete;
  for (auto& line : relaxation)
    for (double& value : line) value *= is_smoothed ? -damping : 0;
  for (std::size_t k = 0; k < blocks.size(); ++k) {
    Block motion = columns[k] == own ? motion_at(entity, own) : Block{};
    add_product(relaxation, blocks[k], motion);
    blocks[k] = product(motion, modes[columns[k]].inverse_r);
  }
}

template <typename Line, typename Weights>
Line line_of(const Weights& weights, int i) {
  constexpr int ahead = prefetch_bytes / sizeof(Weights);
  if (i == 0 && weights.size() > 1) prefetch(&weights + ahead, sizeof(Weights));
  return Line::from_floats(reinterpret_cast<const float*>(&weights) + weights[0].size() * i);
}

}  // namespace

template <int block, int modes>
Prolongation<block, modes>::Prolongation(const SparseMatrix& matrix,
                                         const LevelModes<block, n_modes>& level)
    : n_owned_(matrix.partition.n_owned()) {
  const int n = matrix.partition.n_owned();
  // An aggregate has more neighbours than a node, and so weaker couplings to each.
  constexpr double coarse_threshold = 0.01;
  const Aggregates groups =
      level.about_positions == nullptr ? aggregate(matrix) : aggregate(matrix, coarse_threshold);
  std::vector<int> owned(groups.of_entity.begin(), groups.of_entity.begin() + n);
  std::replace(owned.begin(), owned.end(), Aggregates::none, groups.count);
  const Incidence members(owned, groups.count);

  std::vector<AggregateModes<block, n_modes>> motions(groups.count);
  const std::size_t n_coarse = static_cast<std::size_t>(n_modes) * groups.count;
  coarse_modes.resize(n_modes * n_coarse);
#pragma omp parallel for
  for (int group = 0; group < groups.count; ++group) {
    motions[group] = {matrix, level, members[group]};
    const auto coefficients = motions[group].coarse_modes();
    for (int i = 0; i < n_modes; ++i)
      for (int mode = 0; mode < n_modes; ++mode)
        coarse_modes[mode * n_coarse + static_cast<std::size_t>(n_modes) * group + i] =
            coefficients[i][mode];
  }

  CompressedRows pattern = compress_rows(n, [&, last_row_with = std::vector<int>(groups.count, -1)](
                                                int entity, std::vector<int>& entries) mutable {
    for (int k = matrix.row_start[entity]; k < matrix.row_start[entity + 1]; ++k)
      if (const int group = moving_aggregate(groups, n, entity, matrix.columns[k]);
          group != Aggregates::none && std::exchange(last_row_with[group], entity) != entity)
        entries.push_back(group);
  });
  row_start = std::move(pattern.start);
  columns = std::move(pattern.entries);
  share_among_threads(groups.count);
  grow(weights, columns.size() + 1);  // with room for the filling that add_ghost_rows() appends
  weights.pop_back();

#pragma omp parallel
  {
    std::vector<SmallMatrix<block, n_modes>> row;
#pragma omp for
    for (int entity = 0; entity < n; ++entity) {
      row.resize(row_start[entity + 1] - row_start[entity]);
      smooth_row(matrix, level, groups, motions, entity, columns.data() + row_start[entity], row);
      const auto is_fixed = fixed_unknowns<block>(matrix, entity);
      for (std::size_t k = 0; k < row.size(); ++k)
        for (int i = 0; i < block; ++i)
          for (int m = 0; m < n_modes && !is_fixed[i]; ++m)
            weights[row_start[entity] + k][i][m] = static_cast<float>(row[k][i][m]);
    }
  }
  add_ghost_rows(matrix, groups.count);
  for (const auto& motion : motions) {
    origins_.push_back(motion.origin);
    about_origins_.push_back(motion.r);
  }
  origins_.resize(aggregates.n_local());
  about_origins_.resize(aggregates.n_local());
  aggregates.update_ghosts(origins_);
  aggregates.update_ghosts(about_origins_);
}

template <int block, int modes>
void Prolongation<block, modes>::share_among_threads(int n_aggregates) {
  parts.resize(most_threads());
  for_each_part(n_aggregates, most_threads(), [&](int index, int first, int last) {
    Part part{first, last, 0, n_owned_};
    const auto reaches = [&](int entity) {
      return std::any_of(columns.begin() + row_start[entity],
                         columns.begin() + row_start[entity + 1],
                         [&](int aggregate) { return part.contains(aggregate); });
    };
    while (part.first_entity < part.last_entity && !reaches(part.first_entity)) ++part.first_entity;
    while (part.first_entity < part.last_entity && !reaches(part.last_entity - 1))
      --part.last_entity;
    for (int entity = part.first_entity; entity < part.last_entity; ++entity)
      if (reaches(entity)) part.entities.push_back(entity);
    parts[index] = std::move(part);
  });
}

template <int block, int modes>
void Prolongation<block, modes>::add_ghost_rows(const SparseMatrix& matrix, int n_aggregates) {
  struct Entry {
    GlobalIndex row;
    GlobalIndex column;
    Weights weights;
  };
  // The pattern is symmetric, so the ranks that need a row are those that it couples to.
  const Partition& fine = matrix.partition;
  const Partition owned(n_aggregates, {});
  std::vector<std::vector<Entry>> outgoing(mpi::size());
  for (int entity = 0; entity < fine.n_owned(); ++entity) {
    int last_rank = -1;
    for (int k = matrix.row_start[entity + 1] - 1;
         k >= matrix.row_start[entity] && matrix.columns[k] >= fine.n_owned(); --k) {
      const int rank = fine.owner(fine.global(matrix.columns[k]));
      if (std::exchange(last_rank, rank) == rank) continue;
      for (int p = row_start[entity]; p < row_start[entity + 1]; ++p)
        outgoing[rank].push_back({fine.global(entity), owned.global(columns[p]), weights[p]});
    }
  }
  const std::vector<std::vector<Entry>> incoming = mpi::exchange(outgoing);
  std::vector<GlobalIndex> needed;
  for (const std::vector<Entry>& entries : incoming)
    for (const Entry& entry : entries) needed.push_back(entry.column);
  weights.reserve(weights.size() + needed.size() + 1);
  aggregates = Partition(n_aggregates, std::move(needed));
  for (const std::vector<Entry>& entries : incoming)
    for (const Entry& entry : entries) {  // they arrive in the order of the ghosts
      row_start.resize(fine.local(entry.row) + 1, static_cast<int>(columns.size()));
      columns.push_back(aggregates.local(entry.column));
      weights.push_back(entry.weights);
    }
  row_start.resize(fine.n_local() + 1, static_cast<int>(columns.size()));
  weights.emplace_back();  // since a line's filling is read too
}

template <int block, int modes>
template <typename Real>
void Prolongation<block, modes>::restrict_to(const Real* fine, Real* coarse) const {
  constexpr std::ptrdiff_t room = room_for<Real>(n_modes);
  const int n_parts = static_cast<int>(parts.size());
#pragma omp parallel for
  for (int index = 0; index < n_parts; ++index) {
    const Part& part = parts[index];
    std::fill(coarse + room * part.first, coarse + room * part.last, 0);
    vectorised([&](auto bytes) {
      using Line = LineOf<Real, n_modes, bytes()>;
      [[maybe_unused]] const FlushSubnormals flush;
      for (const int entity : part.entities) {
        std::array<Real, block> value;
        for (int i = 0; i < block; ++i) value[i] = fine[room_for<Real>(block) * entity + i];
        for (int place = row_start[entity]; place < row_start[entity + 1]; ++place) {
          if (!part.contains(columns[place])) continue;
          Real* const target = coarse + room * columns[place];
          Line sums{};  // first by itself, since the last entity may still be adding to the target
#pragma GCC unroll 6
          for (int i = 0; i < block; ++i) sums.add(value[i], line_of<Line>(weights[place], i));
          sums.add(1, Line::of(target));
          sums.put(target);
        }
      }
    });
  }
}

template <int block, int modes>
template <typename Real>
void Prolongation<block, modes>::add_to(const Real* coarse, Real* fine) const {
  constexpr int chunk = 256;
#pragma omp parallel for
  for (int first = 0; first < n_owned_; first += chunk)
    vectorised([&](auto bytes) {
      using Line = LineOf<Real, n_modes, bytes()>;
      [[maybe_unused]] const FlushSubnormals flush;
      for (int entity = first; entity < std::min(first + chunk, n_owned_); ++entity) {
        std::array<Line, block> sums{};
        for (int place = row_start[entity]; place < row_start[entity + 1]; ++place) {
          Line motion = Line::of(coarse + room_for<Real>(n_modes) * columns[place]);
#pragma GCC unroll 6
          for (int i = 0; i < block; ++i) sums[i].add(line_of<Line>(weights[place], i), motion);
        }
#pragma GCC unroll 6
        for (int i = 0; i < block; ++i) fine[room_for<Real>(block) * entity + i] += sums[i].sum();
      }
    });
}

template class Prolongation<1>;
template class Prolongation<2>;
template class Prolongation<3>;
template class Prolongation<3, 3>;
template class Prolongation<6, 6>;
template void Prolongation<1>::restrict_to(const double*, double*) const;
template void Prolongation<1>::add_to(const double*, double*) const;
template void Prolongation<2>::restrict_to(const double*, double*) const;
template void Prolongation<2>::add_to(const double*, double*) const;
template void Prolongation<3>::restrict_to(const double*, double*) const;
template void Prolongation<3>::add_to(const double*, double*) const;
template void Prolongation<3, 3>::restrict_to(const double*, double*) const;
template void Prolongation<3, 3>::add_to(const double*, double*) const;
template void Prolongation<6, 6>::restrict_to(const double*, double*) const;
template void Prolongation<6, 6>::add_to(const double*, double*) const;
template void Prolongation<3>::restrict_to(const float*, float*) const;
template void Prolongation<3>::add_to(const float*, float*) const;
template void Prolongation<6, 6>::restrict_to(const float*, float*) const;
template void Prolongation<6, 6>::add_to(const float*, float*) const;

}  // namespace fissura
