#include "fissura/mechanics/periodic_solve.h"

#include <unordered_map>
#include <utility>

#include "fissura/linear/preconditioner.h"
#include "fissura/linear/semidefinite.h"
#include "fissura/mechanics/tied_node.h"

namespace fissura {
namespace {

/// Where entry (i, j) of the block at this place of a row stands among the values.
std::size_t value_index(const SparseMatrix& matrix, int row, int place, int i, int j) {
  return matrix.first_value(row) + i * matrix.row_length(row) +
         matrix.block * (place - matrix.row_start[row]) + j;
}

}  // namespace

PeriodicSolve::PeriodicSolve(const PeriodicCell& cell, const Mesh& mesh, SparseMatrix& matrix)
    : cell_(cell), mesh_(mesh), matrix_(matrix), sent_rows_(mpi::size()), received_(mpi::size()) {
  const Partition& nodes = mesh.nodes;
  std::unordered_map<GlobalIndex, GlobalIndex> originals;
  for (const Periodicity::Image& image : mesh.periodicity.images)
    originals[image.node] = image.original;
  std::vector<GlobalIndex> targets(nodes.n_local());
  for (int node = 0; node < nodes.n_local(); ++node) {
    const auto found = originals.find(nodes.global(node));
    targets[node] = found != originals.end() ? found->second : nodes.global(node);
  }
  const auto is_image = [&](int node) { return targets[node] != nodes.global(node); };

  std::vector<std::vector<std::array<GlobalIndex, 2>>> blocks(mpi::size());
  for (int row = 0; row < nodes.n_owned(); ++row) {
    if (!is_image(row)) continue;
    const int owner = nodes.owner(targets[row]);
    sent_rows_[owner].push_back(row);
    for (int k = matrix.row_start[row]; k < matrix.row_start[row + 1]; ++k)
      blocks[owner].push_back({targets[row], targets[matrix.columns[k]]});
  }
  blocks = mpi::exchange(blocks);
  std::vector<GlobalIndex> needed = targets;
  std::multimap<int, GlobalIndex> added;
  for (const auto& list : blocks)
    for (const auto& [row, column] : list) {
      needed.push_back(column);
      added.emplace(nodes.local(row), column);
    }
  partition_ = Partition(nodes.n_owned(), std::move(needed));
  positions_.assign(mesh.positions.begin(), mesh.positions.begin() + nodes.n_owned());
  positions_.resize(partition_.n_local());
  partition_.update_ghosts(positions_);
  folded_ =
      std::make_unique<SparseMatrix>(partition_, mesh.dim, [&](int row, std::vector<int>& coupled) {
        for (int k = matrix.row_start[row]; k < matrix.row_start[row + 1] && !is_image(row); ++k)
          coupled.push_back(partition_.local(targets[matrix.columns[k]]));
        for (auto [at, end] = added.equal_range(row); at != end; ++at)
          coupled.push_back(partition_.local(at->second));
      });

  places_.assign(matrix.columns.size(), -1);
  for (int row = 0; row < nodes.n_owned(); ++row)
    for (int k = matrix.row_start[row]; k < matrix.row_start[row + 1] && !is_image(row); ++k)
      places_[k] = folded_->position(row, partition_.local(targets[matrix.columns[k]]));
  for (int rank = 0; rank < mpi::size(); ++rank)
    for (const auto& [row, column] : blocks[rank])
      received_[rank].push_back(
          {nodes.local(row), folded_->position(nodes.local(row), partition_.local(column))});
  for (const Tensor& strain : cell.free_strains()) {
    Extension& extension =
        extensions_.emplace_back(Extension{Vector(matrix.n_columns()), Vector(matrix.n_rows())});
    for (int node = 0; node < nodes.n_local(); ++node)
      set_nodal_value(extension.shape, node, mesh.dim, times(strain, mesh.positions[node]));
  }
}

void PeriodicSolve::fold(double stiffness) {
  if (!has_changed(matrix_)) return;
  has_new_matrix_ = true;
  const int dim = mesh_.dim;
  SparseMatrix& folded = *folded_;
  std::fill(folded.values.begin(), folded.values.end(), 0);
#pragma omp parallel for
  for (int row = 0; row < mesh_.nodes.n_owned(); ++row) {
    if (std::exchange(matrix_.changed[row], 0) != 0) folded.changed[row] = 1;
    for (int k = matrix_.row_start[row]; k < matrix_.row_start[row + 1]; ++k)
      for (int entry = 0; entry < dim * dim && places_[k] >= 0; ++entry)
        folded.values[value_index(folded, row, places_[k], entry / dim, entry % dim)] +=
            matrix_.values[value_index(matrix_, row, k, entry / dim, entry % dim)];
  }
  const auto add_spring = [&](int row) {
    for (int d = 0; d < dim; ++d)
      folded.values[value_index(folded, row, folded.position(row, row), d, d)] += stiffness;
  };
  std::vector<Vector> values(mpi::size());
  for (int rank = 0; rank < mpi::size(); ++rank)
    for (const int row : sent_rows_[rank]) {
      add_spring(row);
      for (int k = matrix_.row_start[row]; k < matrix_.row_start[row + 1]; ++k)
        for (int entry = 0; entry < dim * dim; ++entry)
          values[rank].push_back(
              matrix_.values[value_index(matrix_, row, k, entry / dim, entry % dim)]);
    }
  values = mpi::exchange(values);
  for (int rank = 0; rank < mpi::size(); ++rank) {
    auto value = values[rank].begin();
    for (const auto& [row, place] : received_[rank]) {
      folded.changed[row] = 1;
      for (int entry = 0; entry < dim * dim; ++entry)
        folded.values[value_index(folded, row, place, entry / dim, entry % dim)] += *value++;
    }
  }
  // The forces add up to zero, so this one takes none. It goes where the cell is stiffest, since a
  // node in a crack would hold nothing.
  std::pair<double, int> anchor{0, 0};
  for (const auto& list : received_)
    for (const auto& [row, place] : list)
      if (folded.columns[place] == row)
        anchor = std::max(anchor, {folded.values[value_index(folded, row, place, 0, 0)], row});
  const bool is_stiffest = anchor.first == mpi::max(anchor.first);
  if (mpi::min(is_stiffest ? mpi::rank() : mpi::size()) == mpi::rank()) add_spring(anchor.second);
}

void PeriodicSolve::answer(LinearSolver& solver, Vector forces, Vector& displacement) const {
  cell_.fold(forces);
  solver.solve(forces, displacement);
  cell_.unfold(displacement);
}

void PeriodicSolve::solve(LinearSolver& solver, const Vector& residual, const Vector& reaction,
                          double stiffness, Vector& step) {
  const int n = matrix_.n_rows();
  Vector forces = residual;
  add(forces, -1, reaction, n);
  answer(solver, forces, step);
  const std::size_t m = extensions_.size();
  Vector schur(m * m);
  Vector amounts(m);
  Vector correction(n);
  for (std::size_t i = 0; i < m; ++i) {
    auto& [shape, resistance] = extensions_[i];
    if (has_new_matrix_) matrix_.multiply(shape, resistance);
    // A twentieth of its energy may stay in error. The iteration makes up for it.
    for (int round = 0; round < 5 && has_new_matrix_; ++round) {
      answer(solver, resistance, correction);
      const double gain = dot(correction, resistance, n);
      add(shape, -1, correction, n);
      matrix_.multiply(shape, resistance);
      if (gain <= 0.05 * dot(shape, resistance, n)) break;
    }
    amounts[i] = dot(shape, forces, n) - dot(resistance, step, n);
    for (std::size_t j = 0; j <= i; ++j)
      schur[j * m + i] = schur[i * m + j] = dot(shape, extensions_[j].forces, n);
    // Rounding is all that resists some strains of a cell that has broken.
    schur[i * m + i] += 1e-13 * stiffness * dot(mesh_.periodicity.period, mesh_.periodicity.period);
  }
  has_new_matrix_ = false;
  solve_semidefinite(schur, amounts, 0);
  for (std::size_t i = 0; i < m; ++i) add(step, amounts[i], extensions_[i].shape, n);
}

}  // namespace fissura
