#include "fissura/mechanics/crack_faces.h"

#include <algorithm>

#include "fissura/material/cone_split.h"
#include "fissura/material/principal_axes.h"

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

/// In rock, of the way from a band that swells as it slides to a crack that opens straight.
constexpr double least_opening_in_rock = 0.3;

struct Ratio {
  int cell;
  double part;
  double whole;
};

/// Each sum over the cells around, divided. It is not a number in cells that are not listed.
Vector smoothed(std::vector<Ratio> cells, const Mesh& mesh, int n_sweeps) {
  const int n = mesh.nodes_per_cell;
  for (int sweep = 0; sweep < n_sweeps; ++sweep) {
    Vector at_nodes(2 * static_cast<std::size_t>(mesh.nodes.n_local()));
    for (const auto& [cell, part, whole] : cells)
      for (int a = 0; a < n; ++a) {
        at_nodes[2 * mesh.node(cell, a)] += part;
        at_nodes[2 * mesh.node(cell, a) + 1] += whole;
      }
    mesh.nodes.update_ghosts(at_nodes, 2);
    for (Ratio& own : cells) {
      own = {own.cell, 0, std::numeric_limits<double>::min()};
      for (int a = 0; a < n; ++a) {
        own.part += at_nodes[2 * mesh.node(own.cell, a)];
        own.whole += at_nodes[2 * mesh.node(own.cell, a) + 1];
      }
    }
  }
  Vector result(mesh.cells.n_local(), std::nan(""));
  for (const auto& [cell, part, whole] : cells) result[cell] = part / whole;
  mesh.cells.update_ghosts(result);
  return result;
}

/// The integral of the intact stress, as the first moment of the nodal forces.
Symmetric<3> stress_integral(const Mesh& mesh, const CellResponse& response, int cell) {
  Symmetric<3> sum{};
  std::size_t place = static_cast<std::size_t>(cell) * mesh.nodes_per_cell * mesh.dim;
  for (int a = 0; a < mesh.nodes_per_cell; ++a) {
    const Point arm = mesh.positions[mesh.node(cell, a)] - mesh.centroids[cell];
    for (int i = 0; i < mesh.dim; ++i, ++place) {
      const double force = response.degraded_forces[place] +
                           (response.kept_forces.empty() ? 0 : response.kept_forces[place]);
      for (int j = 0; j <= i; ++j) sum[component<3>(i, j)] += arm[j] * force;
      if (mesh.depth.is_axisymmetric && i == 0) sum[2] += mesh.centroids[cell][0] * force;
    }
  }
  return sum;
}

}  // namespace

Vector CrackFaces::openings(const CellResponse& response, const Vector& degradation, double damaged,
                            int n_sweeps) const {
  std::vector<Ratio> cells;
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell) {
    if (degradation[cell] >= damaged) continue;
    const double energy = response.degraded_energy[cell] + response.kept_energy[cell];
    cells.push_back(
        {cell, trace<3>(stress_integral(mesh_, response, cell)),
         std::sqrt(2 * materials_[cell].young_modulus * mesh_.volumes[cell] * std::abs(energy))});
  }
  return smoothed(std::move(cells), mesh_, n_sweeps);
}

Vector CrackFaces::dilatancies(const CellResponse& response, const Vector& degradation) const {
  std::vector<Ratio> cells;
  const double n_strained = mesh_.depth.is_axisymmetric ? 3 : mesh_.dim;
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell) {
    if (degradation[cell] >= damaged_below || !materials_[cell].mohr_coulomb) continue;
    const auto [lambda, mu] = materials_[cell].lame(plane_stress_);
    Symmetric<3> strain = stress_integral(mesh_, response, cell);  // times 2 mu
    const double lateral = lambda / (n_strained * lambda + 2 * mu) * trace<3>(strain);
    for (int i = 0; i < n_strained; ++i) strain[i] -= lateral;
    const std::array<double, 3> values = principal_values<3>(strain);
    const auto [least, largest] = std::minmax({values[0], values[1], values[2]});
    cells.push_back({cell, largest + least, largest - least});
  }
  return smoothed(cells, mesh_, mpi::any(!cells.empty()) ? sweeps_for_sliding : 0);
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
  const Vector dilatancy = contact ? dilatancies(response, degradation) : Vector();
  const auto is_open = [&](int cell) {
    const double bias = starts_anew || !contact ? 0
                        : open_cells[cell] != 0 ? -hysteresis
                                                : hysteresis;
    if (contact && !contact->covers(cell) && materials_[cell].mohr_coulomb) {
      const double in_slip = ConeSplit(materials_[cell]).slope;
      return dilatancy[cell] > in_slip + (1 - in_slip) * (least_opening_in_rock + bias);
    }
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
