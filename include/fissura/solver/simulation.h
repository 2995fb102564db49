#pragma once

#include <functional>

#include "fissura/solver/coupling.h"
#include "fissura/solver/marking.h"
#include "fissura/solver/stored_cells.h"
#include "fissura/solver/stress_refinement.h"

namespace fissura {

/// The converged state in a form that does not depend on the ranks.
struct Snapshot {
  std::vector<CellKey> keys;
  CellRows rows;
  double load = 0;
  double earlier_load = 0;
  double largest_force = 0;
  double largest_energy = 0;
  std::vector<int> idle_supports;
};

/// A problem on its way through the load steps. All functions but the accessors are collective.
class Simulation {
 public:
  /// Refines the mesh, and checks the input against it. It solves nothing.
  Simulation(Problem problem, CoarseMesh coarse);

  /// Starts from the unloaded body with its initial cracks.
  void initialize();
  /// Starts from a snapshot instead. The keys and the rows' values come from `cells`.
  void restore(Snapshot snapshot, const StoredCells& cells);
  Snapshot snapshot() const;

  enum class Outcome { converged, not_converged, interrupted };
  struct Step {
    Outcome outcome;
    int iterations;
    std::string reason;  ///< why it did not converge
  };
  /// Called after each iteration. To interrupt the step, it returns false on all ranks.
  using Observer = std::function<bool(int iteration, const Progress&)>;

  /// Solves one load step. Unless it converges, the state stays that of the step before.
  Step solve_step(double load, const Observer& observer = {});

  const Problem& problem() const { return problem_; }
  const CoarseMesh& coarse_mesh() const { return coarse_; }
  const System& system() const { return *system_; }
  /// How many have been built: it changes whenever system() is another one.
  int n_systems() const { return n_systems_; }
  /// The supports whose reaction has never been more than rounding, or the error of the solver.
  const std::vector<int>& idle_supports() const { return idle_supports_; }
  double largest_energy() const { return largest_energy_; }
  /// The conjugate gradient steps of the mechanics so far.
  long linear_steps() const;

 private:
  void plant_forest();
  void assign_materials();
  /// Refines until nothing is flagged, and builds the system on the result.
  void rebuild(const Flagger& flag, CellRows& rows);
  /// Its first half. It frees the system before it refines.
  Mesh refined_mesh(const Flagger& flag, CellRows& rows);
  /// The same as rebuild(), keeping the history and the accepted states, and going on from
  /// `present`.
  void carry_over(const Flagger& flag, State present);
  /// Each refines where the present iterate asks for it, and returns whether it did.
  bool follow_crack(double load);
  bool follow_stress(double load, const Progress& progress, bool is_first);
  void check_loading();
  void accept(double load, const ForceBalance& forces);
  Step iterate(double load, const Observer& observer);

  const Problem problem_;
  const CoarseMesh coarse_;
  CellMaterials coarse_materials_;  ///< by membership
  const Marking marking_{problem_, coarse_, coarse_materials_};
  std::unique_ptr<Forest> forest_;  ///< null once a fixed mesh is built
  std::unique_ptr<System> system_;
  std::unique_ptr<Coupling> coupling_;
  std::unique_ptr<StressRefinement> stress_refinement_;  ///< null until it is needed
  ConvergenceTest test_;
  double largest_energy_ = 0;  ///< the elastic one, of the steps so far
  std::vector<int> idle_supports_;
  int n_systems_ = 0;
  long linear_steps_on_earlier_meshes_ = 0;
};

}  // namespace fissura
