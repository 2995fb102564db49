#include "fissura/solver/system.h"

namespace fissura {
namespace {

LinearSolverSettings linear_settings(const Problem& problem, const Mesh& mesh) {
  const SolverSettings& settings = problem.solver;
  return {choose_linear_solver(settings.linear_solver, mesh.dim,
                               static_cast<double>(mesh.dim * mesh.nodes.n_global())),
          settings.method == Method::accelerated,
          settings.linear_solver == LinearSolverKind::automatic, problem.is_adaptive()};
}

/// Appends one component of a nodal field at a cell's vertices.
void append_at_vertices(const Mesh& mesh, int cell, const Vector& field, int width, int component,
                        Vector& row) {
  for (int v = 0; v < mesh.nodes_per_cell; ++v) {
    double& value = row.emplace_back();
    if (!contains(mesh.topology[cell].hanging, v)) {
      value = field[width * mesh.node(cell, v) + component];
      continue;
    }
    for (int a = 0; a < mesh.nodes_per_cell; ++a)
      value +=
          mesh.shape_value_at_vertex(cell, v, a) * field[width * mesh.node(cell, a) + component];
  }
}

/// The reverse. The owner of a node owns a cell at it, so nothing has to be sent back.
void read_at_vertices(const Mesh& mesh, int cell, Vector& field, int width, int component,
                      const double*& row) {
  for (int v = 0; v < mesh.nodes_per_cell; ++v, ++row)
    if (!contains(mesh.topology[cell].hanging, v))
      field[width * mesh.node(cell, v) + component] = *row;
}

}  // namespace

System::System(const Problem& problem, const CoarseMesh& coarse, Mesh new_mesh,
               CellMaterials new_materials)
    : problem(problem),
      coarse(coarse),
      mesh(std::move(new_mesh)),
      materials(std::move(new_materials)),
      mechanics(mesh, coarse, problem.elasticity, materials, problem.loading,
                linear_settings(problem, mesh)),
      phase_field(mesh, coarse, problem.fracture, materials, problem.phase_field,
                  linear_settings(problem, mesh)),
      accepted(state(0)),
      earlier(accepted) {}

void System::set_state(const State& guess) {
  mechanics.set_state(guess.load, guess.displacement);
  phase_field.set_load(guess.load, accepted.phase_field);
  phase_field.set_values(guess.phase_field);
}

CellRows System::pack(const std::vector<const State*>& states) const {
  const int n_states = static_cast<int>(states.size());
  const bool is_nodal = phase_field.space().width > 1;
  CellRows rows{1 + (is_nodal ? 0 : n_states),
                n_states * (mesh.dim + (is_nodal ? 1 : 0)),
                mesh.nodes_per_cell,
                {}};
  rows.values.reserve(static_cast<std::size_t>(rows.width()) * mesh.cells.n_owned());
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    rows.values.push_back(phase_field.history()[cell]);
    for (const State* state : states)
      if (!is_nodal) rows.values.push_back(state->phase_field[cell]);
    for (const State* state : states) {
      for (int i = 0; i < mesh.dim; ++i)
        append_at_vertices(mesh, cell, state->displacement, mesh.dim, i, rows.values);
      if (is_nodal) append_at_vertices(mesh, cell, state->phase_field, 1, 0, rows.values);
    }
  }
  return rows;
}

void System::unpack(const CellRows& rows, const std::vector<State*>& states) {
  const bool is_nodal = phase_field.space().width > 1;
  Vector history(mesh.cells.n_local());
  for (State* state : states)
    *state = {state->load, Vector(mechanics.displacement().size()),
              Vector(phase_field.values().size())};
  const double* row = rows.values.data();
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    history[cell] = *row++;
    for (State* state : states)
      if (!is_nodal) state->phase_field[cell] = *row++;
    for (State* state : states) {
      for (int i = 0; i < mesh.dim; ++i)
        read_at_vertices(mesh, cell, state->displacement, mesh.dim, i, row);
      if (is_nodal) read_at_vertices(mesh, cell, state->phase_field, 1, 0, row);
    }
  }
  mesh.cells.update_ghosts(history);
  phase_field.set_history(std::move(history));
  for (State* state : states) {
    mesh.nodes.update_ghosts(state->displacement, mesh.dim);
    phase_field.complete(state->phase_field);
  }
}

}  // namespace fissura
