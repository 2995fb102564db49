#include "fissura/restart/snapshot.h"

namespace fissura {
namespace {

std::vector<CellKey> owned_keys(const Mesh& mesh) {
  std::vector<CellKey> keys(mesh.cells.n_owned());
  for (std::size_t cell = 0; cell < keys.size(); ++cell) keys[cell] = mesh.topology[cell].key;
  return keys;
}

}  // namespace

Snapshot take_snapshot(const Simulation& simulation) {
  const System& system = simulation.system();
  return {owned_keys(system.mesh), pack(system.mesh, system.stored_fields()),
          system.accepted.load,    system.earlier.load,
          simulation.extremes(),   system.seed_measures};
}

void restore(Simulation& simulation, Snapshot snapshot, const StoredCells& cells,
             bool begins_stage) {
  if (begins_stage) snapshot.load = snapshot.earlier_load = 0;
  const auto ancestors = [&](const Mesh& mesh) {
    std::vector<char> is_ancestor = cells.contains(owned_keys(mesh));
    for (char& flag : is_ancestor) flag = static_cast<char>(flag == 0);
    return Marks{is_ancestor, {}};
  };
  const auto fill = [&](MeshAdaptor& adaptor) {
    // From the coarse mesh, so that a release that refines differently at the start can resume too.
    if (simulation.problem().is_adaptive()) adaptor.refine_anew(ancestors);
    System& system = adaptor.system();
    snapshot.rows.values = cells.rows(owned_keys(system.mesh));
    unpack(system.mesh, snapshot.rows, system.stored_fields());
    system.seed_measures = snapshot.seed_measures;
    system.accepted.load = snapshot.load;
    system.earlier.load = snapshot.earlier_load;
    if (begins_stage) {
      system.earlier = system.accepted;
      if (system.problem.loading.counts_from_start)
        system.mechanics.loads().start_of_stage = system.accepted.displacement;
    }
    // The faces are not stored, and the crack's size depends on them.
    for (State* state : {&system.earlier, &system.accepted}) {
      system.phase_field.set_load(state->load, state->phase_field);
      system.phase_field.set_values(state->phase_field);
      system.phase_field.settle_faces();
      state->phase_field = system.phase_field.values();
    }
  };
  if (begins_stage) {
    snapshot.extremes.idle_supports = simulation.extremes().idle_supports;
    snapshot.extremes.gives_way_by.reset();
  }
  simulation.start_from(fill, snapshot.extremes);
  if (begins_stage) simulation.refine_at_supports();
}

}  // namespace fissura
