#include "fissura/solver/window_iteration.h"

#include <algorithm>
#include <utility>

#include "fissura/adaptivity/refinement_zone.h"

namespace fissura {
namespace {

// On the plane cases of the speed set, a radius from 3.5 to 7 and a goal from 0.01 to 0.1 cost
// about the same.

/// In length scales: the window's radius around a front, and how far the front may travel in it.
constexpr double radius = 5;
constexpr double travel = 3;
/// Of cells, around those that change.
constexpr int n_layers = 2;
/// Of the cells. In a larger window a sweep no longer pays.
constexpr double largest_share = 0.6;
/// A sweep ends at this share of its largest change, which is about the error that its rim causes.
constexpr double goal = 0.03;
/// Of the tolerance. The force residual may need so small a change to pass the test, and a sweep
/// that ends at once only costs the mixing its history.
constexpr double least_change = 0.005;
/// Of the elastic energy. The body is taken as linear until the window has moved it by a tenth.
constexpr double trusted_far_energy = 0.01;
/// The whole body gets its turn after so many, in case another crack is about to run.
constexpr int most_iterations = 300;
/// Or once their changes add up to this, since the damage that waits outside then has far to jump.
constexpr double longest_path = 0.5;

}  // namespace

std::unique_ptr<WindowIteration> WindowIteration::around(const std::vector<Point>& own_fronts,
                                                         std::vector<char> is_inside,
                                                         System& system) {
  const Mesh& mesh = system.mesh;
  const double most_cells = largest_share * static_cast<double>(mesh.cells.n_global());
  if (mpi::sum(static_cast<double>(own_fronts.size())) > most_cells / 4) return nullptr;
  double length = 0;
  for (const Material& kind : system.materials.kinds) length = std::max(length, kind.length_scale);
  length = mpi::max(length);
  const Vicinity fronts(mpi::all_gather(own_fronts), length);
  for (int layer = 0; layer < n_layers; ++layer) add_layer(mesh, is_inside);
#pragma omp parallel for
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
    if (is_inside[cell] == 0 && fronts.reaches(mesh.centroids[cell], radius * length))
      is_inside[cell] = 1;
  const double n_inside =
      mpi::sum(static_cast<double>(std::count(is_inside.begin(), is_inside.end(), 1)));
  if (n_inside == 0 || n_inside > most_cells) return nullptr;
  return std::make_unique<WindowIteration>(system, std::move(is_inside), fronts, length);
}

WindowIteration::WindowIteration(System& system, std::vector<char> is_inside,
                                 const Vicinity& fronts, double length_scale)
    : system_(system),
      window_(system.mesh, std::move(is_inside)),
      mechanics_(system.mechanics, window_),
      phase_field_(system.phase_field.part_in(window_)),
      n_(static_cast<int>(phase_field_->entities().size())),
      steps_(n_, mechanics_.n_unknowns()),
      places_(system.phase_field.values().size()) {
  const std::vector<Point>& positions = system.phase_field.space().positions;
  for (const int unknown : phase_field_->entities())
    places_[unknown] = fronts.reaches(positions[unknown], travel * length_scale) ? Place::central
                                                                                 : Place::near_rim;
  const Problem& problem = system.problem;
  for (const int cell : window_.cells)
    if (problem.is_adaptive() &&
        is_larger(system.mesh.sizes[cell], problem.finest_size(system.materials[cell])))
      coarse_cells_.push_back(cell);
}

void WindowIteration::read(Vector& values) const {
  values.resize(n_);
  const Vector& whole = system_.phase_field.values();
  const std::vector<int>& unknowns = phase_field_->entities();
#pragma omp parallel for
  for (int i = 0; i < n_; ++i) values[i] = whole[unknowns[i]];
}

WindowIteration::Sweep WindowIteration::sweep(double change, double elastic_energy, bool is_careful,
                                              double small_enough) {
  elastic_energy_ = elastic_energy;
  Vector start;
  Vector finish;
  read(start);
  mechanics_.enter(system_.phase_field.degradation());
  phase_field_->enter();
  steps_.start();
  if (is_careful) steps_.take_care();
  const End end =
      iterate(change, std::max(small_enough, least_change * system_.problem.solver.tolerance));
  phase_field_->leave();
  mechanics_.leave();
  read(finish);
  return {end, largest_difference(finish, start, n_), iteration_};
}

bool WindowIteration::has_to_stop(const Vector& before, const Vector& image, double change) const {
  bool has_to = change > fastest_change ||
                std::abs(mechanics_.far_energy()) > trusted_far_energy * elastic_energy_;
#pragma omp parallel for reduction(| : has_to)
  for (int i = 0; i < n_; ++i)
    has_to |=
        std::abs(image[i] - before[i]) > 0.9 * change && !is_central(phase_field_->entities()[i]);
  for (const int cell : coarse_cells_)
    has_to |= system_.phase_field.degradation()[cell] < system_.onset(cell).degradation;
  return mpi::any(has_to);
}

WindowIteration::End WindowIteration::iterate(double first_change, double small_enough) {
  PhaseField& phase_field = system_.phase_field;
  const Vector& degradation = phase_field.degradation();
  double largest_change = first_change;
  double path = 0;
  Vector before;
  Vector image;
  for (iteration_ = 0; iteration_ < most_iterations; ++iteration_) {
    read(before);
    if (!mechanics_.newton_step(degradation, stiffness_lag)) return End::stuck;
    const double change = phase_field.newton_step(system_.mechanics.driving_energy(),
                                                  phase_field_lag, window_, *phase_field_);
    largest_change = std::max(largest_change, change);
    // No probing here: it would break a symmetric state a step before plain iteration does.
    if (change < std::max(goal * largest_change, small_enough)) return End::settled;
    read(image);
    path += change;
    if (path > longest_path || has_to_stop(before, image, change)) break;
    steps_.record(before, image, mechanics_.unknowns());
    if (steps_.is_stalled()) return End::stuck;
    const LongSteps::Step step = steps_.lengthen(before, image, change);
    if (step.follower_change != nullptr) mechanics_.displace(*step.follower_change);
    phase_field.set_values(step.phase_field, window_, *phase_field_);
  }
  return End::cut_short;
}

}  // namespace fissura
