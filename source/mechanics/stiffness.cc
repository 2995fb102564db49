#include "fissura/mechanics/stiffness.h"

#include "fissura/base/flags.h"
#include "fissura/base/meter.h"
#include "fissura/base/timer.h"

namespace fissura {
namespace {

CellStates states_of(const std::vector<int>& cells, const CellStates& all, std::size_t n_unknowns) {
  const std::size_t n = cells.size();
  CellStates some{Vector(n), Vector(all.displacements.empty() ? 0 : n * n_unknowns),
                  Vector(all.free_strains.empty() ? 0 : n), std::vector<char>(n)};
#pragma omp parallel for
  for (std::size_t k = 0; k < n; ++k) {
    const CellState state = all.at(cells[k], static_cast<int>(n_unknowns));
    some.degradation[k] = state.degradation;
    some.open_cells[k] = static_cast<char>(state.is_open);
    if (state.displacements != nullptr)
      std::copy_n(state.displacements, n_unknowns, &some.displacements[k * n_unknowns]);
    if (!some.free_strains.empty()) some.free_strains[k] = state.free_strain;
  }
  return some;
}

CompressedRows pattern_of(const Mesh& mesh, bool has_inertia, bool lips_touch) {
  std::multimap<int, int> across;
  for (const NodePair& pair : mesh.pairs)
    for (int k = 0; lips_touch && k < pair.n_nodes * pair.n_nodes; ++k)
      across.emplace(pair.nodes[k / pair.n_nodes], pair.nodes[k % pair.n_nodes]);
  return make_pattern(mesh.nodes, [&](int node, std::vector<int>& coupled) {
    if (has_inertia) return;
    for (const int place : mesh.cells_at_node[node]) {
      const auto nodes = mesh.cell_nodes.begin() + (place - place % mesh.nodes_per_cell);
      coupled.insert(coupled.end(), nodes, nodes + mesh.nodes_per_cell);
    }
    if (mesh.stars.exist())
      for (const int centre : mesh.stars.around(node))
        coupled.insert(coupled.end(), mesh.stars.around(centre).begin(),
                       mesh.stars.around(centre).end());
    for (auto [other, end] = across.equal_range(node); other != end; ++other)
      coupled.push_back(other->second);
  });
}

}  // namespace

Stiffness::Stiffness(const Mesh& mesh, const Loads& loads, const Ties& ties,
                     const ElasticModel& model, const LinearSolverSettings& settings,
                     bool has_inertia, bool lips_touch, const std::optional<PeriodicCell>& periodic)
    : mesh_(mesh),
      loads_(loads),
      settings_(settings),
      law_has_state_(!model.state.empty() || model.has_finite_strain),
      matrix_(mesh.nodes, mesh.dim, pattern_of(mesh, has_inertia, lips_touch)),
      assembled_{Vector(static_cast<std::size_t>(mesh.n_batches()) * n_lanes, -1)},
      assembled_branch_(zeros(assembled_.degradation.size())) {
  if (ties.exist && !has_inertia) constrained_solve_.emplace(ties, loads.is_fixed(), mesh, matrix_);
  if (periodic) periodic_solve_.emplace(*periodic, mesh, matrix_);
  const auto n_unknowns = static_cast<double>(mesh.dim * mesh.nodes.n_global());
  // An old factor needs a guess, which ties would not follow.
  settings_.may_age =
      choose_linear_solver(settings.kind, mesh.dim, n_unknowns) == LinearSolverKind::direct &&
      !ties.exist && !periodic && !law_has_state_;
}

void Stiffness::drop_solver() {
  solver_.reset();
  std::fill(matrix_.changed.begin(), matrix_.changed.end(), 1);
}

void Stiffness::give_up_symmetry() {
  settings_.may_break_symmetry = true;
  if (solver_ && solver_->focus() != nullptr) drop_solver();
}

std::optional<std::vector<int>> Stiffness::drifted_cells(const Vector& branches,
                                                         const Vector& degradation, Lag lag,
                                                         Indices cells) {
  // Addresses by value, or a store of a char would keep the loop from being vectorised.
  const auto has_drifted = [g = degradation.data(), old_g = assembled_.degradation.data(),
                            branch = branches.data(), old_branch = assembled_branch_.data(), lag,
                            is_inelastic = law_has_state_](int cell, double share) {
    // A matrix that is too stiff shortens a step, but one that is too soft would overshoot.
    const double floor = g[cell] < old_g[cell] ? lag.floor : 0;
    const bool has_switched = std::abs(branch[cell] - old_branch[cell]) > share;
    return drifted(old_g[cell] + floor, g[cell] + floor, share) |
           (has_switched & ((g[cell] < 1 - share / 2) | is_inelastic));
  };
  const double is_due = cells.largest_of([has_drifted, lag](int cell, int /*k*/) {
    return has_drifted(cell, lag.trigger) != 0 ? 1.0 : 0.0;
  });
  if (!mpi::any(is_due != 0)) return {};
  is_renewed_.resize(cells.size());
  cells.largest_of([has_drifted, lag, is_renewed = is_renewed_.data()](int cell, int k) {
    is_renewed[k] = static_cast<char>(has_drifted(cell, lag.renewal));
    return 0.0;
  });
  std::vector<int> renewed;
  for_each_flagged(is_renewed_.data(), cells.size(), [&](int k) { renewed.push_back(cells[k]); });
  return renewed;
}

void Stiffness::assemble(const std::vector<int>& renewed, const BodyResponse& body,
                         const Vector& displacement, const Vector& degradation,
                         const SharpCracks* sharp_cracks) {
  const CellKernels& kernels = *body.kernels;
  const int dim = mesh_.dim;
  grow(assembled_.displacements, kernels.is_linear() ? 0 : body.cells.degraded_forces.size());
  assembled_.free_strains.resize(kernels.inputs.free_strains.size());
  assembled_.open_cells.resize(kernels.open_cells.size());
  const std::vector<char> had_changed = kernels.is_mixed() ? matrix_.changed : std::vector<char>();
  bool is_assembled = true;
  for (const int cell : renewed) {
    is_assembled &= assembled_.degradation[cell] >= 0;
    for (int a = 0; a < mesh_.nodes_per_cell; ++a)
      if (const int node = mesh_.node(cell, a); node < mesh_.nodes.n_owned())
        matrix_.changed[node] = 1;
  }
  // Scattered cells have up to nine times as many neighbours in their rows. Ties alter the rows.
  const int n = static_cast<int>(renewed.size());
  std::optional<Amendment> amendment;
  if (is_assembled && kernels.is_mixed())
    amendment = {renewed, {}};
  else if (is_assembled && !constrained_solve_ && sharp_cracks == nullptr &&
           4 * n < mesh_.cells.n_local())
    amendment = {renewed, states_of(renewed, assembled_, dim * mesh_.nodes_per_cell)};
#pragma omp parallel for
  for (int k = 0; k < n; ++k) {
    const int cell = renewed[k];
    assembled_.degradation[cell] = degradation[cell];
    assembled_branch_[cell] = body.cells.branch[cell];
    if (!assembled_.open_cells.empty()) assembled_.open_cells[cell] = kernels.open_cells[cell];
    if (!assembled_.free_strains.empty())
      assembled_.free_strains[cell] = kernels.inputs.free_strains[cell];
    for (int a = 0; a < mesh_.nodes_per_cell && !assembled_.displacements.empty(); ++a) {
      const std::size_t node = mesh_.node(cell, a);
      const std::size_t place = static_cast<std::size_t>(cell) * mesh_.nodes_per_cell + a;
      std::copy_n(&displacement[dim * node], dim, &assembled_.displacements[dim * place]);
    }
  }
  // Mixed kernels sum all rows anew. A factor need only redo those that come out differently.
  const bool compares = kernels.is_mixed() && mesh_.dim == 2;
  const Vector old_values = compares ? matrix_.values : Vector();
  if (kernels.is_mixed()) std::fill(matrix_.changed.begin(), matrix_.changed.end(), 1);
  // An amendment takes each cell's old stiffness out, and puts its new one in.
  double n_rows = amendment ? 2.0 * n * mesh_.nodes_per_cell : 0;
  if (!amendment)
    for_each_flagged(matrix_.changed.data(), mesh_.nodes.n_owned(), [&](int node) {
      n_rows += mesh_.cells_at_node.start[node + 1] - mesh_.cells_at_node.start[node];
    });
  const Meter meter(Kernel::cell_loops, 16 * n_rows * mesh_.nodes_per_cell * dim * dim);
  kernels.assemble(assembled_, amendment, loads_.is_fixed(), matrix_);
  if (add_load_stiffness) add_load_stiffness(matrix_);
  assemble_contact(renewed, amendment.has_value(), body, displacement);
  if (sharp_cracks != nullptr) sharp_cracks->assemble(loads_.is_fixed(), matrix_);
  if (constrained_solve_) constrained_solve_->take_assembled_rows();
  for (int node = 0; compares && node < mesh_.nodes.n_owned(); ++node)
    if (had_changed[node] == 0 && std::equal(old_values.begin() + matrix_.first_value(node),
                                             old_values.begin() + matrix_.first_value(node + 1),
                                             matrix_.values.begin() + matrix_.first_value(node)))
      matrix_.changed[node] = 0;
}

void Stiffness::assemble_contact(const std::vector<int>& renewed, bool amends,
                                 const BodyResponse& body, const Vector& displacement) {
  if (!body.contact) return;
  const CrackContact& contact = *body.contact;
  const auto add = [&](int cell, const std::pair<Modulus<3>, double>& term, double sign) {
    contact.assemble(cell, term.first, sign * term.second, loads_.is_fixed(), matrix_);
  };
  for (const int cell : renewed) {
    if (const auto old = assembled_contact_.extract(cell); old && amends)
      add(cell, old.mapped(), -1);
    const auto tangent = contact.tangent(cell, displacement, body.kernels->inputs);
    if (!tangent) continue;
    assembled_contact_[cell] = {*tangent, 1 - assembled_.degradation[cell]};
    if (amends) add(cell, assembled_contact_[cell], 1);
  }
  if (amends) return;
  for (const auto& [cell, term] : assembled_contact_) add(cell, term, 1);
}

void Stiffness::update(const BodyResponse& body, const Vector& displacement,
                       const Vector& degradation, Lag lag, Indices cells,
                       SharpCracks* sharp_cracks) {
  if (sharp_cracks != nullptr && !sharp_cracks->is_active()) sharp_cracks = nullptr;
  if (solver_ && !ages(lag, body.kernels->is_linear())) solver_->catch_up();
  // The tangent of such a law changes in intact cells too, and with the length of the step.
  if (law_has_state_ && (lag.trigger == 0 || !body.kernels->is_mixed() || mesh_.dim == 3))
    std::fill(assembled_.degradation.begin(), assembled_.degradation.end(), -1);
  const Vector& shares = body.contact ? body.contact->stiffened(degradation, cells) : degradation;
  const auto renewed = drifted_cells(body.cells.branch, shares, lag, cells);
  const bool lips_have_drifted =
      sharp_cracks != nullptr && sharp_cracks->renew_tangents(displacement, lag.trigger, matrix_);
  if (renewed || lips_have_drifted)
    assemble(renewed.value_or(std::vector<int>()), body, displacement, shares, sharp_cracks);
  if (constrained_solve_) constrained_solve_->constrain_rows();
}

std::vector<ModeValues> Stiffness::solve(const Vector& residual, const Vector& reaction,
                                         double scale, Vector& step) {
  const Timer timer(Phase::mechanics_solve);
  if (periodic_solve_) {
    periodic_solve_->fold(scale);
    if (!solver_)
      solver_ = make_linear_solver(periodic_solve_->folded(), settings_, mesh_.dim,
                                   periodic_solve_->positions());
    periodic_solve_->solve(*solver_, residual, reaction, scale, step);
    return {};
  }
  if (!solver_) solver_ = make_linear_solver(matrix_, settings_, mesh_.dim, mesh_.positions);
  if (constrained_solve_)
    return constrained_solve_->solve(*solver_, residual, reaction, scale, step);
  solver_->solve(residual, step);
  return {};
}

}  // namespace fissura
