#include "fissura/mechanics/crack_faces.h"

#include <algorithm>

namespace fissura {
namespace {

/// Stiffer cells lose too little to matter. Only those of a crack itself can overlap.
constexpr double closes_below = 0.9;
constexpr double overlaps_below = 0.5;
/// That of a phase field of 0.9. Stiffer cells keep the published split.
constexpr double opens_below = 0.01;
/// A crack that mostly slides does too.
constexpr double least_opening = 0.5;

}  // namespace

Vector CrackFaces::openings(const CellResponse& response, const Vector& degradation,
                            double damaged) const {
  const int n = mesh_.nodes_per_cell;
  const int dim = mesh_.dim;
  std::vector<int> cells;
  // At each node: the integrals of the intact stress's trace, and of its size.
  Vector sums(2 * static_cast<std::size_t>(mesh_.nodes.n_local()));
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell) {
    if (degradation[cell] >= damaged) continue;
    cells.push_back(cell);
    double trace = 0;  // the first moment of the nodal forces
    std::size_t place = static_cast<std::size_t>(cell) * n * dim;
    for (int a = 0; a < n; ++a) {
      Point arm = mesh_.positions[mesh_.node(cell, a)] - mesh_.centroids[cell];
      if (mesh_.depth.is_axisymmetric) arm[0] += mesh_.centroids[cell][0];
      for (int i = 0; i < dim; ++i, ++place)
        trace += arm[i] * (response.degraded_forces[place] +
                           (response.kept_forces.empty() ? 0 : response.kept_forces[place]));
    }
    const double energy = response.degraded_energy[cell] + response.kept_energy[cell];
    const double size =
        std::sqrt(2 * materials_[cell].young_modulus * mesh_.volumes[cell] * std::abs(energy));
    for (int a = 0; a < n; ++a) {
      sums[2 * mesh_.node(cell, a)] += trace;
      sums[2 * mesh_.node(cell, a) + 1] += size;
    }
  }
  mesh_.nodes.update_ghosts(sums, 2);

  Vector result(mesh_.cells.n_local(), std::nan(""));
  for (const int cell : cells) {
    double trace = 0;
    double size = std::numeric_limits<double>::min();
    for (int a = 0; a < n; ++a) {
      trace += sums[2 * mesh_.node(cell, a)];
      size += sums[2 * mesh_.node(cell, a) + 1];
    }
    result[cell] = trace / size;
  }
  mesh_.cells.update_ghosts(result);
  return result;
}

double CrackFaces::overlap_energy(const CellResponse& response, const Vector& degradation) const {
  if (!mpi::any(std::any_of(degradation.begin(), degradation.begin() + mesh_.cells.n_owned(),
                            [](double g) { return g < overlaps_below; })))
    return 0;
  const Vector opening = openings(response, degradation, overlaps_below);
  double energy = 0;
  for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell)
    if (opening[cell] < 0)
      energy += std::min(1.0, opening[cell] * opening[cell]) *
                (response.degraded_energy[cell] + response.kept_energy[cell]);
  return mpi::sum(energy);
}

bool CrackFaces::sort(const CellResponse& response, const Vector& degradation, Moment moment,
                      std::vector<char>& open_cells) {
  const bool starts_anew = moment == Moment::new_step;
  const bool keeps_little = keeping_ == Keeping::only_if_shut;
  const Vector opening = openings(response, degradation, keeps_little ? closes_below : opens_below);
  if (starts_anew || n_closings_.empty()) n_closings_.assign(opening.size(), 0);
  bool has_changed = false;
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell) {
    const bool opens = n_closings_[cell] < 2 &&
                       (keeps_little ? !(opening[cell] < 0) : opening[cell] > least_opening);
    if (opens == (open_cells[cell] != 0) || (opens && moment == Moment::iterating)) continue;
    open_cells[cell] = static_cast<char>(opens);
    if (!opens && !starts_anew) n_closings_[cell] += moment == Moment::converged ? 2 : 1;
    has_changed = true;
  }
  return mpi::any(has_changed);
}

}  // namespace fissura
