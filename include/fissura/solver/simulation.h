// One load step after the other. A step minimizes the energy of Bourdin, Francfort and Marigo,
//
//   integral of g(phi) psi+(e) + psi-(e) + Gc gamma(phi, grad phi)  -  the work of the forces,
//
// over the displacement and the phase field in turn, and refines the mesh while it iterates.
#pragma once

#include <functional>

#include "fissura/adaptivity/mesh_adaptor.h"
#include "fissura/solver/coupling.h"
#include "fissura/solver/time_stepping.h"
#include "fissura/system/crack_tips.h"

namespace fissura {

/// What the steps so far have reached. They are the scales of the tests, once the body has broken.
struct Extremes {
  double largest_force = 0;
  double largest_energy = 0;  ///< the elastic one
  /// The supports whose reaction has never been more than rounding, or the error of the solver.
  std::vector<int> idle_supports;
  /// While a peak is sought between two steps: a t that is known to lie beyond it.
  std::optional<double> gives_way_by = {};
};

/// All functions but the accessors are collective.
class Simulation {
 public:
  /// Refines the mesh, and checks the input against it. It solves nothing.
  Simulation(Problem problem, CoarseMesh coarse);

  /// Evaluates the loads' formulas at this t, which may throw an InputError. Only before the start.
  void try_load(double load);
  /// Starts from the unloaded body with its initial cracks.
  void start();
  /// Starts from what `fill` puts into the adaptor's system instead.
  void start_from(const std::function<void(MeshAdaptor&)>& fill, Extremes extremes);
  /// As the first mesh was, for the tools and the loads that a stage has added.
  void refine_at_supports();
  /// Between steps. If a crack has advanced in the last, cells that it has relieved are merged.
  void merge_spare_cells();

  /// A step is *exhausted* if its load control has nothing more to find.
  enum class Outcome { converged, not_converged, interrupted, abandoned, exhausted, out_of_memory };
  struct Step {
    Outcome outcome;
    int iterations;
    std::string reason;     ///< why it did not converge
    long linear_steps = 0;  ///< of the conjugate gradients in the mechanics
    bool held_cracks =
        false;  ///< it went in circles, until cracks were kept from healing within it
    bool has_broken_loose = false;  ///< which is why it did not converge
    bool has_given_way = false;     ///< which is why it is exhausted, or the last
  };
  /// Called after each iteration. To interrupt the step, it returns false on all ranks.
  using Observer = std::function<bool(int iteration, const Progress&)>;

  /// After each iteration, once more if it has converged on its mesh, and last before it is
  /// accepted.
  enum class Stage { iterating, converged, accepting };
  /// A mesh that is kept still refines once the iteration has converged on it.
  enum class Advice { go_on, keep_mesh, abandon };
  /// How a load control steers a step.
  struct Guidance {
    /// It brings the cracks to each of these in turn, and accepts the last. The step's load is then
    /// only a first guess.
    std::vector<CrackSize> goals = {};
    /// Collective.
    std::function<Advice(Stage, int iteration)> advise = {};
    /// The accepted state lies within a step, and gets no row. The earlier one stays its start.
    bool goes_on = false;
  };
  /// Solves one load step. Unless it converges, the state stays that of the step before.
  /// A physics that picks its time steps may end it before `load`.
  /// With inertia it takes time steps up to `load`. An observer then only ends them early.
  Step solve_step(double load, const Observer& observer, const Guidance& guidance);

  /// What the accepted cracks would feel at this load, if they did not grow.
  struct Trial {
    double nearness_to_damage;  ///< see System
    double nearness_to_limit;
    double driving_share;  ///< of the elastic energy, the part that drives damage
    double displacement;   ///< the largest
  };
  Trial try_elastically(double load);
  struct Onset {
    Outcome outcome;  ///< exhausted if no load drives any damage
    double load;
    double displacement;
  };
  /// The t at which damage starts. If it `refines`, that is the elastic limit, on cells that are
  /// fine enough to find it.
  Onset find_onset(const Observer& observer, bool refines);
  void bracket_peak(std::optional<double> load) { extremes_.gives_way_by = load; }

  const Problem& problem() const { return problem_; }
  const CoarseMesh& coarse_mesh() const { return coarse_; }
  const System& system() const { return adaptor_.system(); }
  int n_systems() const { return adaptor_.n_systems(); }
  double stiffness_error() const { return adaptor_.stiffness_error(); }
  /// If finite strains would change the load by over 5%: by about what share.
  std::optional<double> second_order_change() const { return second_order_change_; }
  const Extremes& extremes() const { return extremes_; }

 private:
  class Attempt;
  Step march(double end, const Observer& observer);
  /// Returns whether cracks have shut or opened.
  bool follow_faces(double load, bool has_converged);
  /// It leaves the mechanics at that load, and starts from its present displacement, scaled.
  Trial solve_elastically(double load);
  /// Of the cracks that the body has before any load. It refines the mesh at them.
  std::vector<Tip> find_tips();
  /// Returns to the accepted state.
  void rest();
  void carry_over(const Flagger& flag, const State& present);
  void couple();
  void accept(double load, const ForceBalance& forces, bool keeps_earlier = false);
  long linear_steps() const;
  /// After a step has been accepted.
  void judge_small_strain();

  const Problem problem_;
  const CoarseMesh coarse_;
  MeshAdaptor adaptor_{problem_, coarse_};
  ConvergenceTest test_{problem_.solver.tolerance};
  CrackGoal goal_;
  std::unique_ptr<Coupling> coupling_;           ///< null before the start
  std::unique_ptr<TimeStepping> time_stepping_;  ///< with inertia, from a mesh's first step on
  Extremes extremes_;
  long linear_steps_on_earlier_meshes_ = 0;
  std::optional<double> second_order_change_;
  double harmless_displacement_ = 0;  ///< up to which that need not be looked for
};

}  // namespace fissura
