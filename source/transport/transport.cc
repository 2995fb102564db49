#include "fissura/transport/transport.h"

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
/// Of a stage's first correction, or of the values themselves.
constexpr double solved_share = 1e-5;
constexpr double rounding = 1e-11;

PhaseFieldSpace isotropic_space(const Mesh& mesh, const Vector& conductivities, Flux flux) {
  const CellMaterials isotropic{{Material()}, std::vector<int>(mesh.cells.n_local())};
  // The errors of two points cancel along a crack, but not in one cell's value.
  return make_finite_volume_space(
      mesh, [&](int cell) { return conductivities[cell]; }, isotropic, {},
      flux == Flux::two_point ? flux : Flux::consistent, true);
}

}  // namespace

double Transport::OuterFace::conductance() const {
  // A face with an unknown of its own is held by a far better conductor than its cell.
  return area / (outer_resistance + (unknown == cell ? 1 : 1e-6) * inner_resistance);
}

Transport::Transport(const Mesh& mesh, const CoarseMesh& coarse, const Medium& medium,
                     const std::vector<TransportBoundary>& boundaries, Flux flux,
                     const LinearSolverSettings& settings)
    : mesh_(mesh),
      boundaries_(boundaries),
      quantity_(medium.quantity),
      settings_(settings),
      space_(isotropic_space(mesh, medium.conductivities, flux)),
      conducting_(mesh.cells.n_local(), 1),
      storing_(conducting_),
      last_outflows_(boundaries.size()) {
  const int n_cells = mesh.cells.n_owned();
  for (int cell = 0; cell < n_cells; ++cell)
    capacities_.push_back(mesh.volumes[cell] * medium.capacities[cell]);
  for (int row = 0; row < space_.matrix->n_rows(); ++row)
    diagonals_.push_back(space_.matrix->position(row, row));
  const Incidence faces_of(space_.cells_of_face_unknowns, mesh.cells.n_local());
  std::map<std::pair<int, int>, OuterFace> faces;  // where boundaries overlap, the later holds
  for (int index = 0; index < static_cast<int>(boundaries.size()); ++index) {
    const TransportBoundary& boundary = boundaries[index];
    const Selection selection = select(boundary.location, coarse, mesh);
    const bool is_inside = std::any_of(selection.faces.begin(), selection.faces.end(),
                                       [&](CellFace side) { return !mesh.is_boundary(side); });
    if (mpi::any(is_inside) || selection.dim != mesh.dim - 1)
      throw InputError(boundary.value.place(),
                       quantity_ + " passes through outer faces, and " +
                           quoted(boundary.location.name) +
                           " is not made of those. Name another group, or refine the mesh there.");
    for (const CellFace& side : selection.faces) {
      if (side.cell >= n_cells) continue;
      const FaceGeometry face = mesh.face_geometry(side);
      int unknown = side.cell;
      for (const int k : faces_of[side.cell])
        if (space_.positions[n_cells + k] == face.centre) unknown = n_cells + k;
      faces.insert_or_assign(
          {side.cell, side.face},
          OuterFace{
              index, side.cell, unknown, face.centre, face.area * mesh.depth.at(face.centre),
              norm(face.centre - mesh.centroids[side.cell]) / medium.conductivities[side.cell]});
    }
  }
  for (const auto& entry : faces) outer_faces_.push_back(entry.second);
}

void Transport::set_shares(const Vector& conducting, const Vector& storing) {
  if (conducting != conducting_) space_.scale_cells(conducting_ = conducting);
  storing_ = storing;
}

void Transport::set_time(double time) {
  mpi::collectively([&] {
    for (OuterFace& face : outer_faces_) {
      face.value = boundaries_[face.boundary].value(face.centre, time);
      const Expression& formula = boundaries_[face.boundary].transfer_coefficient;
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

Vector Transport::unknowns_of(const Vector& values) const {
  const int n_cells = mesh_.cells.n_owned();
  Vector unknowns(space_.partition->n_local());
  assign(unknowns, values, n_cells);
  for (std::size_t k = 0; k < space_.cells_of_face_unknowns.size(); ++k)
    unknowns[n_cells + k] = values[space_.cells_of_face_unknowns[k]];
  return unknowns;
}

Vector Transport::values_of(const Vector& unknowns) const {
  Vector values(mesh_.cells.n_local());
  assign(values, unknowns, mesh_.cells.n_owned());
  mesh_.cells.update_ghosts(values);
  return values;
}

Vector Transport::assemble(const Vector& rates, double time, Vector& unknowns) {
  set_time(time);
  SparseMatrix& matrix = *space_.matrix;
  Vector entries = space_.diffusion;
  Vector sources(matrix.n_rows());
  for (std::size_t cell = 0; cell < capacities_.size(); ++cell)
    entries[diagonals_[cell]] += rates[cell];
  for (const OuterFace& face : outer_faces_) {
    entries[diagonals_[face.unknown]] += conducting_[face.cell] * face.conductance();
    sources[face.unknown] += conducting_[face.cell] * face.conductance() * face.value;
    if (face.unknown != face.cell && face.outer_resistance == 0)
      unknowns[face.unknown] = face.value;
  }
  for (int row = 0; row < matrix.n_rows(); ++row)
    if (entries[diagonals_[row]] != matrix.values[diagonals_[row]]) matrix.changed[row] = 1;
  matrix.values = entries;
  return sources;
}

void Transport::solve(const Vector& rhs, Vector& solution) {
  if (!solver_)
    solver_ = make_linear_solver(*space_.matrix, settings_, mesh_.dim, space_.positions);
  solver_->solve(rhs, solution);
}

Vector Transport::outflows(Vector& unknowns) const {
  const SparseMatrix& matrix = *space_.matrix;
  space_.partition->update_ghosts(unknowns);
  Vector rates(boundaries_.size());
  for (const OuterFace& face : outer_faces_) {
    const int row = face.unknown;
    if (row == face.cell)
      rates[face.boundary] += conducting_[row] * face.conductance() * (unknowns[row] - face.value);
    // The jump at a face that is held is too small to tell.
    for (int k = matrix.row_start[row]; row != face.cell && k < matrix.row_start[row + 1]; ++k)
      rates[face.boundary] -= space_.diffusion[k] * (unknowns[matrix.columns[k]] - unknowns[row]);
  }
  mpi::sum_in_place(rates.data(), rates.size());
  return rates;
}

void Transport::solve_stage(const Vector& start, double step, double time, Vector& unknowns) {
  const int n_cells = mesh_.cells.n_owned();
  Vector rates(n_cells);
  for (int cell = 0; cell < n_cells; ++cell)
    rates[cell] = storing_[cell] * capacities_[cell] / step;
  Vector sources = assemble(rates, time, unknowns);
  for (int cell = 0; cell < n_cells; ++cell) sources[cell] += rates[cell] * start[cell];

  const int n = space_.matrix->n_rows();
  Vector residual(n);
  Vector correction(n);
  const Vector zeros(n);
  constexpr int most_rounds = 100;
  double allowed = 0;
  for (int round = 0;; ++round) {
    if (round == most_rounds)
      throw LinearSolverFailure("the flow of " + quantity_ + " was not found");
    space_.matrix->multiply(unknowns, residual);
    for (int row = 0; row < n; ++row) residual[row] = sources[row] - residual[row];
    solve(residual, correction);
    add(unknowns, 1, correction, n);
    const double size = largest_difference(correction, zeros, n);
    if (round == 0)
      allowed = std::max(solved_share * size, rounding * largest_difference(unknowns, zeros, n));
    if (size <= allowed) break;
  }
  // A constant has no flux, so one closes the balance that the solver has left.
  std::array<double, 2> sums{};
  for (int cell = 0; cell < n_cells; ++cell) {
    sums[0] += rates[cell] * (start[cell] - unknowns[cell]);
    sums[1] += rates[cell];
  }
  for (const OuterFace& face : outer_faces_) {
    sums[0] += conducting_[face.cell] * face.conductance() * (face.value - unknowns[face.unknown]);
    sums[1] += conducting_[face.cell] * face.conductance();
  }
  mpi::sum_in_place(sums.data(), sums.size());
  for (int row = 0; row < n; ++row) unknowns[row] += sums[0] / sums[1];
}

Vector Transport::in_parts(const Vector& values, double from, double to, int n_parts) {
  const double share = 1 - std::sqrt(0.5);
  const double step = (to - from) / n_parts;
  const int n_cells = mesh_.cells.n_owned();
  Vector unknowns = unknowns_of(values);
  Vector start(n_cells);
  for (int part = 0; part < n_parts; ++part) {
    assign(start, unknowns, n_cells);
    solve_stage(start, share * step, from + (part + share) * step, unknowns);
    for (int cell = 0; cell < n_cells; ++cell)
      start[cell] += (1 - share) / share * (unknowns[cell] - start[cell]);
    solve_stage(start, share * step, from + (part + 1) * step, unknowns);
  }
  last_outflows_ = outflows(unknowns);
  return values_of(unknowns);
}

Vector Transport::advance(const Vector& start, double from, double to) {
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
           {&boundaries_[face.boundary].value, &boundaries_[face.boundary].transfer_coefficient})
        if (formula->uses("t"))
          for (const double time : formula->outline(face.centre, from, to, straightness))
            times.push_back(time);
    }
  });
  times = mpi::all_gather(times);
  times.push_back(to);
  std::sort(times.begin(), times.end());
  Vector values = start;
  for (const double time : times)
    if (time - from > 1e-8 * to || (time == to && time > from))
      values = advance_smoothly(values, std::exchange(from, time), time);
  return values;
}

Vector Transport::advance_smoothly(const Vector& start, double from, double to) {
  const int n = mesh_.cells.n_owned();
  // A change that is small against the whole transient need not be so exact.
  const auto [low, high] = std::minmax_element(start.begin(), start.end());
  const double infinity = std::numeric_limits<double>::infinity();
  const double highest = mpi::max(start.empty() ? -infinity : *high);
  const double range = highest - mpi::min(start.empty() ? infinity : *low);
  Vector rough = in_parts(start, from, to, 1);
  for (int n_parts = 2; n_parts <= most_parts; n_parts *= 2) {
    Vector fine = in_parts(start, from, to, n_parts);
    const double scale = std::max(largest_difference(fine, start, n), range / 3);
    if (largest_difference(fine, rough, n) <=
        tolerated_difference * scale + 1e3 * rounding * std::abs(highest))
      return fine;
    rough = std::move(fine);
  }
  throw LinearSolverFailure("the flow of " + quantity_ + " changes too fast for so long a step");
}

void Transport::add_variations(const Vector& values, double time,
                               const std::function<void(int, double)>& add) {
  // A linear rise across a cell has the variance rise^2 / 12, and two faces see it.
  for (const InteriorFace& face : mesh_.faces) {
    double rise = -values[face.side.cell];
    for (int i = 0; i < face.n_others; ++i) rise += values[face.others[i]] / face.n_others;
    add(face.side.cell, rise * rise / 24);
    for (int i = 0; i < face.n_others; ++i) add(face.others[i], rise * rise / 24);
  }
  set_time(time);
  for (const OuterFace& face : outer_faces_) {
    const double rise = (face.value - values[face.cell]) * face.inner_resistance /
                        (face.inner_resistance + face.outer_resistance);
    add(face.cell, rise * rise / 6);
  }
}

}  // namespace fissura
