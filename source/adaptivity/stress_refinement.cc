#include "fissura/adaptivity/stress_refinement.h"

#include <algorithm>

namespace fissura {
namespace {

// These numbers trade cells against the error of a peak load. The specimens of doc/verification.md,
// "Coarse starts", are their measure. On prm/plate_with_hole.prm, a quarter or four times either
// tolerance moves the peak by under 0.02%, and the cells by under 5%.

/// By how much the cells that could be finer may stiffen the body, in 2D and in 3D. The peak load
/// errs by about half of it, and the cells go with its inverse to the power of dim / 2.
constexpr std::array<double, 2> tolerated_stiffness_error = {0.01, 0.015};
/// The error of a cell's stress that may stay where damage starts, as a share of the stress there.
constexpr double tolerated_stress_error = 0.04;
/// The same for the change of the material within a cell. The strength errs by half of it.
constexpr double contrast_at_damage = 0.01;
/// In the cells at a crack's tip the stress is about this many times its estimated error.
constexpr double stress_per_error = 3;
/// A refinement aims at this share of the tolerated error, and takes along the cells that are so
/// near to being due. Lower values make more cells, and higher ones a new mesh in every step.
constexpr double aimed_share_of_error = 0.6;
constexpr double nearly_due = 0.7;
/// Of the restrained energy. A body that is free to expand has none of its own to measure against.
constexpr double least_thermal_share = 0.2;

std::vector<char> coarse_cells(const System& system, const Problem& problem) {
  std::vector<char> is_coarse(system.mesh.cells.n_owned());
  for (int cell = 0; cell < system.mesh.cells.n_owned(); ++cell)
    is_coarse[cell] = static_cast<char>(
        is_larger(system.mesh.sizes[cell], problem.finest_size(system.materials[cell])));
  return is_coarse;
}

}  // namespace

StressRefinement::StressRefinement(const System& system, const Problem& problem,
                                   const MaterialMap& materials)
    : system_(system),
      problem_(problem),
      is_coarse_(coarse_cells(system, problem)),
      contrasts_(materials.contrasts(system.mesh, [&](int cell) { return 2 * is_coarse_[cell]; })),
      error_(system.mechanics, system.mesh, problem.elasticity, system.materials, is_coarse_) {}

std::optional<Vector> StressRefinement::wanted_sizes(double load, double energy) const {
  const Mesh& mesh = system_.mesh;
  Vector errors;
  mpi::collectively([&] { errors = error_.estimate(load, system_.phase_field.degradation()); });
  if (system_.heat) {
    system_.heat->add_errors(*system_.warming, load, is_coarse_, errors);
    energy =
        std::max(energy, least_thermal_share * system_.heat->restrained_energy(*system_.warming));
  }
  Vector sizes(mesh.sizes.begin(), mesh.sizes.begin() + mesh.cells.n_owned());
  Vector with_chords = errors;
  error_.add_chord_errors(system_.phase_field.degradation(), with_chords);
  // No mesh resolves the front of a wave.
  const bool is_too_stiff =
      !problem_.loading.has_inertia && limit_stiffness_error(with_chords, energy, sizes);
  const bool hides_damage = anticipate_damage(errors, sizes);
  if (!is_too_stiff && !hides_damage) return {};
  // The estimate holds for one halving at most.
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
    sizes[cell] = std::max(
        {sizes[cell], 0.55 * mesh.sizes[cell], problem_.finest_size(system_.materials[cell])});
  return sizes;
}

bool StressRefinement::limit_stiffness_error(const Vector& errors, double energy,
                                             Vector& sizes) const {
  const double dim = system_.mesh.dim;
  const double allowed = tolerated_stiffness_error[system_.mesh.dim - 2] * energy;
  if (mpi::sum(std::accumulate(errors.begin(), errors.end(), 0.0)) <= allowed) return false;
  double sum = 0;
  for (const double error : errors) sum += std::pow(error, dim / (dim + 2));
  // The fewest cells reach an error if each has the same share of it (Zienkiewicz and Zhu).
  const double each = std::pow(aimed_share_of_error * allowed / mpi::sum(sum), (dim + 2) / 2);
  // A split halves a cell, so one that is only a little too large is left alone.
  for (std::size_t cell = 0; cell < errors.size(); ++cell)
    if (const double ratio = std::pow(each / errors[cell], 1 / (dim + 2)); ratio < 0.78)
      sizes[cell] = std::min(sizes[cell], 1.2 * ratio * system_.mesh.sizes[cell]);
  return true;
}

bool StressRefinement::anticipate_damage(const Vector& errors, Vector& sizes) const {
  const Mesh& mesh = system_.mesh;
  bool is_due = false;
  // Fatigue adds up a cell's error from the first cycle on, so the worst place counts as due.
  const double worst = problem_.toughness ? system_.nearness_to_damage() : 1;
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    if (errors[cell] == 0 && contrasts_[cell] == 0) continue;
    // Both as shares of the stress at which damage starts.
    const double onset = system_.onset(cell).driving_energy *
                         std::min(system_.phase_field.toughness_share(cell), worst > 0 ? worst : 1);
    const double stress =
        std::sqrt(std::max(0.0, system_.mechanics.driving_energy()[cell]) / onset);
    const double error = std::sqrt(errors[cell] / (mesh.volumes[cell] * onset));
    // At a crack's tip the stress would grow with the root of the refinement.
    const double growth =
        std::sqrt(mesh.sizes[cell] / problem_.finest_size(system_.materials[cell]));
    double urgency =
        std::min(stress + stress_per_error * (growth - 1) * error, error / tolerated_stress_error);
    // Some part of the cell may be weaker than its centre.
    if (const double contrast = std::min(contrasts_[cell], 2.0); contrast > contrast_at_damage)
      urgency = std::max(urgency, (stress + error) * std::exp(contrast / 2));
    is_due |= urgency > 1;
    if (urgency > nearly_due) sizes[cell] = 0;
  }
  return mpi::any(is_due);
}

}  // namespace fissura
