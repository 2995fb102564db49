#include "fissura/linear/nodal_correction.h"

#include <cmath>
#include <utility>

namespace fissura {
namespace {

/// Chebyshev's polynomial, for the eigenvalues from this one up to 1.
constexpr int degree = 3;
constexpr double least_eigenvalue = 0.04;

struct Weight {
  int row;
  int column;
  float value;
};

SlicedRows slice_weights(int n_rows, const std::vector<Weight>& weights) {
  std::vector<int> lengths(n_rows);
  for (const Weight& weight : weights) ++lengths[weight.row];
  SlicedRows rows(lengths);
  for (const auto& [row, column, value] : weights) {
    const std::size_t entry =
        rows.first_entry(row) + std::size_t{SlicedRows::slice} * --lengths[row];
    rows.columns[entry] = column;
    rows.values[entry] = value;
  }
  return rows;
}

}  // namespace

NodalCorrection::NodalCorrection(const SparseMatrix& matrix, const SlicedMatrix& sliced,
                                 const NodalSpace& space)
    : matrix_(matrix), sliced_(sliced), nodes_(*space.nodes), exchanged_(matrix.n_columns()) {
  for (int first = 0; first < nodes_.n_owned(); first += SlicedRows::slice)
    node_slices_.push_back(first);
  for (Floats* vector : {&moduli_, &decay_, &scaling_, &rhs_, &solution_, &earlier_solution_})
    vector->resize(SlicedRows::whole_slices(nodes_.n_local()));
  tabulate_diffusion(*space.diffusion);
  tabulate_interpolation(space.nodes_around);
}

void NodalCorrection::tabulate_diffusion(const SparseMatrix& diffusion) {
  std::vector<Weight> weights;
  for (int node = 0; node < nodes_.n_owned(); ++node)
    for (int k = diffusion.row_start[node]; k < diffusion.row_start[node + 1]; ++k) {
      weights.push_back({node, diffusion.columns[k], static_cast<float>(diffusion.values[k])});
      moduli_[node] += std::abs(weights.back().value);
    }
  diffusion_ = slice_weights(nodes_.n_owned(), weights);
}

void NodalCorrection::tabulate_interpolation(const CompressedRows& nodes_around) {
  const auto& [start, nodes] = nodes_around;
  std::vector<Weight> to_rows;
  std::vector<Weight> to_nodes;
  for (int unknown = 0; unknown < matrix_.n_columns(); ++unknown) {
    const int place = sliced_.places()[unknown];
    if (place < sliced_.first_black()) continue;
    const bool is_owned = unknown < matrix_.n_rows();
    const float weight = 1 / static_cast<float>(start[unknown + 1] - start[unknown]);
    bool is_shared = false;
    for (int k = start[unknown]; k < start[unknown + 1]; ++k) {
      const int node = nodes[k];
      if (is_owned) to_rows.push_back({place - sliced_.first_black(), node, weight});
      if (node < nodes_.n_owned())
        to_nodes.push_back({node, place, weight});
      else
        is_shared = is_owned;
    }
    if (is_shared) shared_rows_.push_back(unknown);
  }
  interpolation_ = slice_weights(sliced_.first_ghost() - sliced_.first_black(), to_rows);
  restriction_ = slice_weights(nodes_.n_owned(), to_nodes);
}

void NodalCorrection::restrict_to_nodes(Floats& values, Floats& at_nodes) {
  for (const int row : shared_rows_) exchanged_[row] = values[sliced_.places()[row]];
  matrix_.partition.update_ghosts(exchanged_);
  std::copy(exchanged_.begin() + matrix_.n_rows(), exchanged_.end(),
            values.begin() + sliced_.first_ghost());
  for_each_slice(node_slices_, [&](int first, auto& sums) {
    using Lanes = std::decay_t<decltype(sums)>;
    restriction_.multiply<Lanes>(first, values.data()).store(&at_nodes[first]);
  });
}

void NodalCorrection::set_decay(Floats& row_sums) {
  restrict_to_nodes(row_sums, decay_);
  for (int node = 0; node < nodes_.n_owned(); ++node) {
    decay_[node] = std::max(decay_[node], 0.0F);
    scaling_[node] = 1 / (moduli_[node] + decay_[node]);
  }
}

/// x += kept (x - the earlier x) + gain D^-1 (b - C x). Returns this rank's b . x.
double NodalCorrection::smooth(float kept, float gain) {
  const double product = for_each_slice(node_slices_, [&, kept, gain](int first, auto& sums) {
    using Lanes = std::decay_t<decltype(sums)>;
    Lanes rhs = Lanes::load(&rhs_[first]);
    Lanes value = Lanes::load(&solution_[first]);
    auto excess = diffusion_.multiply<Lanes>(first, solution_.data());
    excess.add(Lanes::load(&decay_[first]), value);
    excess.subtract(1, rhs);
    excess.scale(Lanes::load(&scaling_[first]));
    value.scale(1 + kept);
    value.subtract(kept, Lanes::load(&earlier_solution_[first]));
    value.subtract(gain, excess);
    value.store(&earlier_solution_[first]);
    sums.add(rhs, value);
  });
  solution_.swap(earlier_solution_);
  nodes_.update_ghosts(solution_);
  return product;
}

double NodalCorrection::solve(Floats& residual) {
  constexpr double centre = (1 + least_eigenvalue) / 2;
  constexpr double radius = (1 - least_eigenvalue) / 2;
  restrict_to_nodes(residual, rhs_);
  for_each_slice(node_slices_, [&](int first, auto& sums) {
    using Lanes = std::decay_t<decltype(sums)>;
    Lanes value = Lanes::load(&rhs_[first]);
    value.scale(Lanes::load(&scaling_[first]));
    value.scale(static_cast<float>(1 / centre));
    value.store(&solution_[first]);
    Lanes{}.store(&earlier_solution_[first]);
  });
  nodes_.update_ghosts(solution_);
  double product = 0;
  double ratio = radius / centre;  // of one Chebyshev polynomial to the next, at zero
  for (int step = 0; step < degree; ++step) {
    const double last_ratio = std::exchange(ratio, 1 / (2 * centre / radius - ratio));
    product =
        smooth(static_cast<float>(ratio * last_ratio), static_cast<float>(2 * ratio / radius));
  }
  return product;
}

}  // namespace fissura
