#include "fissura/linear/nodal_correction.h"

#include <cmath>
#include <utility>

#include "fissura/base/threads.h"

namespace fissura {
namespace {

/// Chebyshev's polynomial, for the eigenvalues from this one up to 1.
constexpr int degree = 3;
constexpr double least_eigenvalue = 0.04;

/// `row(i, set)` calls `set(column, value)` for each of that row's `lengths[i]` entries.
template <typename Row>
SlicedRows slice_rows(const std::vector<int>& lengths, const Row& row) {
  SlicedRows rows(lengths);
#pragma omp parallel for
  for (int i = 0; i < static_cast<int>(lengths.size()); ++i)
    if (std::size_t entry = rows.first_entry(i); lengths[i] > 0)
      row(i, [&](int column, double value) {
        rows.columns[entry] = column;
        rows.values[entry] = static_cast<float>(value);
        entry += SlicedRows::slice;
      });
  return rows;
}

}  // namespace

NodalCorrection::NodalCorrection(CondensedMatrix& field, const NodalSpace& space)
    : field_(field), nodes_(*space.nodes) {
  for (Floats* vector :
       {&moduli_, &is_in_use_, &decay_, &scaling_, &rhs_, &solution_, &earlier_solution_})
    vector->resize(SlicedRows::whole_slices(nodes_.n_local()));
  partial_sums_.assign(most_threads(), rhs_);
  tabulate_diffusion(*space.diffusion);
  tabulate_interpolation(space.nodes_around);
}

void NodalCorrection::tabulate_diffusion(const SparseMatrix& diffusion) {
  std::vector<int> lengths(nodes_.n_owned());
  for (int node = 0; node < nodes_.n_owned(); ++node) lengths[node] = diffusion.row_length(node);
  diffusion_ = slice_rows(lengths, [&](int node, const auto& set) {
    for (int k = diffusion.row_start[node]; k < diffusion.row_start[node + 1]; ++k) {
      set(diffusion.columns[k], diffusion.values[k]);
      moduli_[node] += static_cast<float>(std::abs(diffusion.values[k]));
    }
  });
}

void NodalCorrection::tabulate_interpolation(const CompressedRows& nodes_around) {
  const std::vector<int>& start = nodes_around.start;
  std::vector<int> lengths(field_.n_places());
  std::vector<int> unknowns(field_.n_places());
  for (int unknown = 0; unknown < static_cast<int>(field_.places().size()); ++unknown)
    if (const int place = field_.places()[unknown]; place >= field_.first_kept()) {
      lengths[place] = start[unknown + 1] - start[unknown];
      unknowns[place] = unknown;
    }
  interpolation_ = slice_rows(lengths, [&](int place, const auto& set) {
    for (int k = start[unknowns[place]]; k < start[unknowns[place] + 1]; ++k)
      set(nodes_around.entries[k], 1.0 / lengths[place]);
  });
}

void NodalCorrection::restrict_to_nodes(Floats& values, Floats& at_nodes) {
  field_.update_ghosts(values);
  // Gathering would be slower, since a node's faces lie in all the colours.
  for_each_part(static_cast<int>(field_slices_.size()), most_threads(),
                [&](int part, int first, int last) {
                  [[maybe_unused]] const FlushSubnormals flush;
                  Floats& sums = partial_sums_[part];
                  std::fill(sums.begin(), sums.end(), 0.0F);
                  for (int k = first; k < last; ++k)
                    interpolation_.add_transposed(field_slices_[k], values.data(), sums.data());
                });
  for (int first = field_.first_ghost(); first < field_.n_places(); first += SlicedRows::slice)
    interpolation_.add_transposed(first, values.data(), partial_sums_[0].data());
  at_nodes = partial_sums_[0];
  for (std::size_t part = 1; part < partial_sums_.size(); ++part)
    for (int node = 0; node < nodes_.n_owned(); ++node) at_nodes[node] += partial_sums_[part][node];
}

const std::vector<int>& NodalCorrection::confine_to(const std::vector<int>& slices) {
  constexpr int slice = SlicedRows::slice;
  Floats is_listed(field_.row_sums.size());
  for (const int first : slices) std::fill_n(&is_listed[first], slice, 1.0F);
  field_slices_ = slices;
  restrict_to_nodes(is_listed, is_in_use_);
  for (float& mark : is_in_use_) mark = mark > 0 ? 1 : 0;
  nodes_.update_ghosts(is_in_use_);
  node_slices_.clear();
  for (int first = 0; first < nodes_.n_owned(); first += slice)
    if (std::count(&is_in_use_[first], &is_in_use_[first] + slice, 0.0F) < slice)
      node_slices_.push_back(first);
  field_slices_.clear();
  for (const int first : field_.kept) {
    for (std::size_t k = interpolation_.first_entry(first); k < interpolation_.end_of_slice(first);
         ++k)
      if (is_in_use_[interpolation_.columns[k]] * interpolation_.values[k] > 0) {
        field_slices_.push_back(first);
        break;
      }
  }
  for (Floats* vector : {&solution_, &earlier_solution_})
    std::fill(vector->begin(), vector->end(), 0.0F);
  return field_slices_;
}

void NodalCorrection::follow_changes() {
  restrict_to_nodes(field_.row_sums, decay_);
  for (int node = 0; node < nodes_.n_owned(); ++node) {
    decay_[node] = std::max(decay_[node], 0.0F);
    scaling_[node] = is_in_use_[node] / (moduli_[node] + decay_[node]);
  }
}

/// x += kept (x - the earlier x) + gain D^-1 (b - C x).
void NodalCorrection::smooth(float kept, float gain) {
  for_each_slice(node_slices_, [&, kept, gain](int first, auto& sums) {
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
  });
  solution_.swap(earlier_solution_);
  nodes_.update_ghosts(solution_);
}

void NodalCorrection::solve(Floats& residual) {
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
  double ratio = radius / centre;  // of one Chebyshev polynomial to the next, at zero
  for (int step = 0; step < degree; ++step) {
    const double last_ratio = std::exchange(ratio, 1 / (2 * centre / radius - ratio));
    smooth(static_cast<float>(ratio * last_ratio), static_cast<float>(2 * ratio / radius));
  }
}

}  // namespace fissura
