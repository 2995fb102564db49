#include "conduction.h"

#include <algorithm>
#include <limits>
#include <map>
#include <utility>

#include "fissura/base/text.h"

namespace fissura {
namespace {

/// Of the largest change in a step. The finer of two results errs by a third of their difference.
constexpr double tolerated_difference = 3e-3;
constexpr int most_parts = 4096;
/// Of a stage's first correction, or of the temperature itself.
constexpr double solved_share = 1e-5;
constexpr double rounding = 1e-11;

PhaseFieldSpace isotropic_space(const Mesh& mesh, const CellMaterials& materials, Flux flux) {
  const CellMaterials isotropic{{Material()}, std::vector<int>(mesh.cells.n_local())};
  const Vector conductivities = materials.values_of(conductivity_key);
  // The errors of two points cancel along a crack, but not in one cell's temperature.
  return make_finite_volume_space(
      mesh, [&](int cell) { return conductivities[cell]; }, isotropic, {},
      flux == Flux::two_point ? flux : Flux::consistent, true);
}

}  // namespace

double Conduction::OuterFace::conductance() const {
  // A face with an unknown of its own is held by a far better conductor than its cell.
  return area / (outer_resistance + (unknown == cell ? 1 : 1e-6) * inner_resistance);
}

Conduction::Conduction(const Mesh& mesh, const CoarseMesh& coarse, const CellMaterials& materials,
                       const std::vector<ThermalBoundary>& boundaries, Flux flux,
                       const LinearSolverSettings& settings)
    : mesh_(mesh),
      settings_(settings),
      space_(isotropic_space(mesh, materials, flux)),
      shares_(mesh.cells.n_local(), 1) {
  const int n_cells = mesh.cells.n_owned();
  for (int cell = 0; cell < n_cells; ++cell)
    capacities_.push_back(mesh.volumes[cell] * materials[cell].density *
                          materials[cell].properties.at(specific_heat_key));
  for (int row = 0; row < space_.matrix->n_rows(); ++row)
    diagonals_.push_back(space_.matrix->position(row, row));
  const Incidence faces_of(space_.cells_of_face_unknowns, mesh.cells.n_local());
  std::map<std::pair<int, int>, OuterFace> faces;  // where boundaries overlap, the later holds
  for (const ThermalBoundary& boundary : boundaries) {
    const Selection selection = select(boundary.location, coarse, mesh);
    const bool is_inside = std::any_of(selection.faces.begin(), selection.faces.end(),
                                       [&](CellFace side) { return !mesh.is_boundary(side); });
    if (mpi::any(is_inside) || selection.dim != mesh.dim - 1)
      throw InputError(boundary.temperature.place(),
                       "heat passes through outer faces, and " + quoted(boundary.location.name) +
                           " is not made of those. Name another group, or refine the mesh there.");
    for (const CellFace& side : selection.faces) {
      if (side.cell >= n_cells) continue;
      const FaceGeometry face = mesh.face_geometry(side);
      int unknown = side.cell;
      for (const int k : faces_of[side.cell])
        if (space_.positions[n_cells + k] == face.centre) unknown = n_cells + k;
      faces.insert_or_assign({side.cell, side.face},
                             OuterFace{&boundary, side.cell, unknown, face.centre,
                                       face.area * mesh.depth.at(face.centre),
                                       norm(face.centre - mesh.centroids[side.cell]) /
                                           materials[side.cell].properties.at(conductivity_key)});
    }
  }
  for (const auto& entry : faces) outer_faces_.push_back(entry.second);
}

void Conduction::set_shares(const Vector& shares) {
  if (shares != shares_) space_.scale_cells(shares_ = shares);
}

void Conduction::set_time(double time) {
  mpi::collectively([&] {
    for (OuterFace& face : outer_faces_) {
      face.temperature = face.boundary->temperature(face.centre, time);
      const Expression& formula = face.boundary->transfer_coefficient;
      if (!formula) continue;
      const double coefficient = formula(face.centre, time);
      if (coefficient < 0)
        throw InputError(formula.place(), text("it is ", coefficient, " at ", face.centre,
                                               " for t = ", time, ". Keep it at 0 or above."));
      face.outer_resistance =
          coefficient > 0 ? 1 / coefficient : std::numeric_limits<double>::infinity();
    }
  });
}

void Conduction::solve_stage(const Vector& start, double step, double time, Vector& values) {
  set_time(time);
  SparseMatrix& matrix = *space_.matrix;
  const int n = matrix.n_rows();
  Vector entries = space_.diffusion;
  Vector sources(n);
  for (std::size_t cell = 0; cell < capacities_.size(); ++cell) {
    entries[diagonals_[cell]] += shares_[cell] * capacities_[cell] / step;
    sources[cell] = shares_[cell] * capacities_[cell] / step * start[cell];
  }
  for (const OuterFace& face : outer_faces_) {
    entries[diagonals_[face.unknown]] += shares_[face.cell] * face.conductance();
    sources[face.unknown] += shares_[face.cell] * face.conductance() * face.temperature;
    if (face.unknown != face.cell && face.outer_resistance == 0)
      values[face.unknown] = face.temperature;
  }
  for (int row = 0; row < n; ++row)
    if (entries[diagonals_[row]] != matrix.values[diagonals_[row]]) matrix.changed[row] = 1;
  matrix.values = entries;
  if (!solver_) solver_ = make_linear_solver(matrix, settings_, mesh_.dim, space_.positions);

  Vector residual(n);
  Vector correction(n);
  const Vector zeros(n);
  constexpr int most_rounds = 100;
  double allowed = 0;
  for (int round = 0; round < most_rounds; ++round) {
    matrix.multiply(values, residual);
    for (int row = 0; row < n; ++row) residual[row] = sources[row] - residual[row];
    solver_->solve(residual, correction);
    add(values, 1, correction, n);
    const double size = largest_difference(correction, zeros, n);
    if (round == 0)
      allowed = std::max(solved_share * size, rounding * largest_difference(values, zeros, n));
    if (size <= allowed) return;
  }
  throw LinearSolverFailure("the temperature was not found");
}

Vector Conduction::in_parts(const Vector& temperature, double from, double to, int n_parts) {
  const double share = 1 - std::sqrt(0.5);
  const double step = (to - from) / n_parts;
  const int n_cells = mesh_.cells.n_owned();
  Vector values(space_.partition->n_local());
  assign(values, temperature, n_cells);
  for (std::size_t k = 0; k < space_.cells_of_face_unknowns.size(); ++k)
    values[n_cells + k] = temperature[space_.cells_of_face_unknowns[k]];
  Vector start(n_cells);
  for (int part = 0; part < n_parts; ++part) {
    assign(start, values, n_cells);
    solve_stage(start, share * step, from + (part + share) * step, values);
    for (int cell = 0; cell < n_cells; ++cell)
      start[cell] += (1 - share) / share * (values[cell] - start[cell]);
    solve_stage(start, share * step, from + (part + 1) * step, values);
  }
  values.resize(mesh_.cells.n_local());
  mesh_.cells.update_ghosts(values);
  return values;
}

Vector Conduction::advance(const Vector& temperature, double from, double to) {
  // Doubling the parts would not tell of a pulse that falls between all their times.
  constexpr double straightness = 0.2;
  constexpr std::size_t most_sites = 16;
  Vector times;
  mpi::collectively([&] {
    const std::size_t stride = 1 + outer_faces_.size() / most_sites;
    for (std::size_t i = 0; i < outer_faces_.size(); ++i) {
      const OuterFace& face = outer_faces_[i];
      if (i % stride != 0 && face.boundary == outer_faces_[i - 1].boundary) continue;
      for (const Expression* formula :
           {&face.boundary->temperature, &face.boundary->transfer_coefficient})
        if (formula->uses("t"))
          for (const double time : formula->outline(face.centre, from, to, straightness))
            times.push_back(time);
    }
  });
  times = mpi::all_gather(times);
  times.push_back(to);
  std::sort(times.begin(), times.end());
  Vector values = temperature;
  for (const double time : times)
    if (time - from > 1e-8 * to || (time == to && time > from))
      values = advance_smoothly(values, std::exchange(from, time), time);
  return values;
}

Vector Conduction::advance_smoothly(const Vector& temperature, double from, double to) {
  const int n = mesh_.cells.n_owned();
  // A change that is small against the whole transient need not be so exact.
  const auto [low, high] = std::minmax_element(temperature.begin(), temperature.end());
  const double infinity = std::numeric_limits<double>::infinity();
  const double highest = mpi::max(temperature.empty() ? -infinity : *high);
  const double range = highest - mpi::min(temperature.empty() ? infinity : *low);
  Vector rough = in_parts(temperature, from, to, 1);
  for (int n_parts = 2; n_parts <= most_parts; n_parts *= 2) {
    Vector fine = in_parts(temperature, from, to, n_parts);
    const double scale = std::max(largest_difference(fine, temperature, n), range / 3);
    if (largest_difference(fine, rough, n) <=
        tolerated_difference * scale + 1e3 * rounding * std::abs(highest))
      return fine;
    rough = std::move(fine);
  }
  throw LinearSolverFailure("the boundaries' temperatures change too fast for so long a step");
}

void Conduction::for_each_outer_face(const Vector& temperature, double time,
                                     const std::function<void(int, double)>& action) {
  set_time(time);
  for (const OuterFace& face : outer_faces_)
    action(face.cell, (face.temperature - temperature[face.cell]) * face.inner_resistance /
                          (face.inner_resistance + face.outer_resistance));
}

}  // namespace fissura
