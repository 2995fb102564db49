#include "fissura/mechanics/crack_faces.h"

#include <algorithm>

#include "fissura/material/cone_split.h"

namespace fissura {
namespace {

/// Only the cells of a crack itself can overlap.
constexpr double overlaps_below = 0.5;
/// A crack that mostly slides is not open.
constexpr double least_opening = 0.5;
/// Within a step, a cell has to pass its threshold by so much. Each change costs some iterations.
constexpr double hysteresis = 0.15;
/// Sliding swells some cells and squeezes others, which cancels only over several of them.
constexpr int sweeps_for_sliding = 6;

}  // namespace

Vector CrackFaces::openings(const CellResponse& response, const Vector& degradation, double damaged,
                            int n_sweeps) const {
  const int n = mesh_.nodes_per_cell;
  const int dim = mesh_.dim;
  struct Sums {
    int cell;
    double trace;  ///< the integral of the intact stress's trace
    double size;   ///< and that of its size
  };
  std::vector<Sums> cells;
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell) {
    if (degradation[cell] >= damaged) continue;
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
    cells.push_back(
        {cell, trace,
         std::sqrt(2 * materials_[cell].young_modulus * mesh_.volumes[cell] * std::abs(energy))});
  }

  for (int sweep = 0; sweep < n_sweeps; ++sweep) {
    Vector at_nodes(2 * static_cast<std::size_t>(mesh_.nodes.n_local()));
    for (const auto& [cell, trace, size] : cells)
      for (int a = 0; a < n; ++a) {
        at_nodes[2 * mesh_.node(cell, a)] += trace;
        at_nodes[2 * mesh_.node(cell, a) + 1] += size;
      }
    mesh_.nodes.update_ghosts(at_nodes, 2);
    for (auto& [cell, trace, size] : cells) {
      trace = 0;
      size = std::numeric_limits<double>::min();
      for (int a = 0; a < n; ++a) {
        trace += at_nodes[2 * mesh_.node(cell, a)];
        size += at_nodes[2 * mesh_.node(cell, a) + 1];
      }
    }
  }
  Vector result(mesh_.cells.n_local(), std::nan(""));
  for (const auto& [cell, trace, size] : cells) result[cell] = trace / size;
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
                      const std::optional<CrackContact>& contact, std::vector<char>& open_cells) {
  const bool starts_anew = moment == Moment::new_step;
  const bool keeps_little = keeping_ == Keeping::only_if_shut;
  const Vector opening =
      openings(response, degradation, keeps_little ? damaged_below : broken_below);
  const auto with_sweeps = [&](int n) {
    return contact ? openings(response, degradation, damaged_below, n) : Vector();
  };
  const Vector own_opening = with_sweeps(0);
  const Vector wider_opening = with_sweeps(sweeps_for_sliding);
  const auto is_open = [&](int cell) {
    const double bias = starts_anew || !contact ? 0
                        : open_cells[cell] != 0 ? -hysteresis
                                                : hysteresis;
    // A band of rock swells as it slides.
    if (const Material& material = materials_[cell];
        contact && !contact->covers(cell) && material.mohr_coulomb)
      return opening[cell] >
             1.05 * ConeSplit(material).opening_in_slip(material, mesh_.dim, plane_stress_) +
                 bias / 3;
    if (!contact || !contact->covers(cell))
      return keeps_little ? !(opening[cell] < bias) : opening[cell] > least_opening;
    // A new crack may start beside one that slides.
    return wider_opening[cell] > least_opening + bias ||
           (contact->borders_core(cell) && own_opening[cell] > least_opening + bias);
  };
  if (starts_anew || n_closings_.empty()) n_closings_.assign(opening.size(), 0);
  if (starts_anew) n_rounds_ = 0;
  // Each change brings others, ever smaller ones. After the second only weaker cells are followed.
  const double followed_below = contact ? std::max(broken_below, std::pow(0.3, n_rounds_ - 2)) : 2;
  bool has_changed = false;
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell) {
    const bool opens = n_closings_[cell] < 2 && is_open(cell);
    if (opens == (open_cells[cell] != 0) || (opens && moment == Moment::iterating) ||
        degradation[cell] > followed_below)
      continue;
    open_cells[cell] = static_cast<char>(opens);
    if (!opens && !starts_anew) n_closings_[cell] += moment == Moment::converged ? 2 : 1;
    has_changed = true;
  }
  has_changed = mpi::any(has_changed);
  n_rounds_ += static_cast<int>(has_changed);
  return has_changed;
}

}  // namespace fissura
