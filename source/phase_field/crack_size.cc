// How large the cracks are, and the Newton step that makes them as large as is wanted.
#include <algorithm>

#include "fissura/base/timer.h"
#include "fissura/phase_field/phase_field.h"

namespace fissura {

int PhaseField::cell_of(int row) const {
  return row < first_face_unknown_ ? *cells_at_[row].begin() / space_.width
                                   : space_.cells_of_face_unknowns[row - first_face_unknown_];
}

PhaseField::CrackMeasures PhaseField::measure() const {
  const SparseMatrix& matrix = *space_.matrix;
  const Vector& diffusion = fresh_diffusion_.empty() ? space_.diffusion : fresh_diffusion_;
  const auto add = [&](double energy, int cell, double* sums) {
    const double area = energy / materials_[cell].critical_energy_release_rate;
    sums[0] += energy;
    sums[1] += area;
    sums[2] += mesh_.depth.is_axisymmetric ? area / mesh_.depth.at(mesh_.centroids[cell]) : 0;
  };
  const int n_rows = matrix.n_rows();
  const int n_cells = mesh_.cells.n_owned();
  std::array<double, 3> total{};
  double* const sums = total.data();
#pragma omp parallel reduction(+ : sums[:3])
  {
#pragma omp for nowait
    for (int row = 0; row < n_rows; ++row) {
      // This row's share of phi . D phi / 2, written with jumps so that it stays in its material.
      double share = 0;
      for (int k = matrix.row_start[row]; k < matrix.row_start[row + 1]; ++k) {
        const double jump = values_[row] - values_[matrix.columns[k]];
        share += diffusion[k] * (values_[row] * values_[row] / 2 - jump * jump / 4);
      }
      if (row < first_face_unknown_ && cells_at_.start[row] == cells_at_.start[row + 1]) continue;
      add(share, cell_of(row), sums);
    }
#pragma omp for nowait
    for (int cell = 0; cell < n_cells; ++cell)
      add(mesh_.volumes[cell] * resistance_[cell] / toughness_share(cell) *
              density_.value(cell_values()[cell]),
          cell, sums);
  }
  for (const PhaseFieldSpace::Prescribed& face : space_.prescribed) {
    const double value = (*face.value)(face.position, load_);
    add(face.transmissibility * value * (value / 2 - values_[face.unknown]), cell_of(face.unknown),
        sums);
  }
  mpi::sum_in_place(sums, total.size());
  return {sums[0], sums[1],
          mesh_.depth.is_axisymmetric ? sums[2] : sums[1] / mesh_.depth.thickness};
}

double PhaseField::crack_size() const {
  const CrackMeasures measures = measure();
  return mesh_.dim == 2 ? measures.length : measures.area;
}

double PhaseField::bulk_weight(int cell) const {
  return 2 * mesh_.volumes[cell] /
         (density_.c * materials_[cell].length_scale * mesh_.depth.at(mesh_.centroids[cell]));
}

double PhaseField::bulk_size(const Vector& values) const {
  double size = 0;
  for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell)
    if (const double phi = cell_value(values, cell); phi != 0)
      size += bulk_weight(cell) * density_.value(phi);
  return mpi::sum(size);
}

// With the residual R, its derivative q by the factor s of the driving energy, and the derivative
// c of the size, the step solves  A dphi = R + q ds  and  c . dphi = the missing size
// (Loiseau and Lazarus).
PhaseField::Growth PhaseField::grow(const Vector& driving_energy, Lag lag, double size,
                                    bool is_bulk) {
  // While few cells are off their bounds, the linear guess is far too high.
  constexpr double largest_rise = 0.15;
  constexpr double largest_fall = 0.5;
  const Timer timer(Phase::phase_field_assembly);
  const int n = space_.partition->n_owned();
  linearize_cells(driving_energy, lag, all_cells());
  assemble_rows(Indices(n));
  Vector release(n);
  Vector gradient(n);
#pragma omp parallel for
  for (int row = 0; row < n; ++row) {
    if (is_held_[row] != 0 ||
        (row < first_face_unknown_ && cells_at_.start[row] == cells_at_.start[row + 1]))
      continue;
    double resisting = -residual_[row];
    double bulk = 0;
    for (const int place : cells_at_[row]) {
      const int cell = place / space_.width;
      const double rate = -space_.centroid_weights[place] * mesh_.volumes[cell] * slope_[cell];
      const double phi = cell_values()[cell];
      const double energy = drive(cell, driving_energy[cell], phi);
      resisting += rate * energy;
      bulk += space_.centroid_weights[place] * bulk_weight(cell) * density_.slope(phi);
      // The part of it that falls with phi goes with the stress, and not with its square.
      if (driving_fall_ != nullptr || driving_energy[cell] >= history_[cell])
        release[row] += rate * (energy - (1 - phi) * driving_fall(cell) / 2);
    }
    const int cell = cell_of(row);
    gradient[row] = is_bulk ? bulk
                            : resisting / materials_[cell].critical_energy_release_rate /
                                  (mesh_.dim == 2 ? mesh_.depth.at(mesh_.centroids[cell]) : 1);
  }
  Vector response(n);
  solve(residual_, step_);
  solve(release, response);
  const double missing =
      size - (is_bulk ? bulk_size(values_) : crack_size()) - dot(gradient, step_, n);
  const double gain = dot(gradient, response, n);
  const double rise = std::clamp(gain > 0 ? missing / gain : std::copysign(1.0, missing),
                                 -largest_fall, largest_rise);
  add(step_, rise, response, n);
  return {take_step(Indices(n), all_cells()), 1 + rise};
}

}  // namespace fissura
