#include "fissura/mechanics/mixed_kernels.h"

#include "fissura/mechanics/mean_pressure.h"
#include "fissura/mechanics/point_gradients.h"
#include "fissura/mechanics/solid_point.h"
#include "fissura/mechanics/stiffness_assembly.h"

namespace fissura {
namespace {

template <int dim, int n_nodes>
class MixedKernels : public CellKernels {
 public:
  MixedKernels(const ElasticModel& model, const CompiledSplit& split, const Mesh& mesh,
               const CellMaterials& materials, const SparseMatrix& matrix)
      : mesh_(mesh),
        kinds_(materials.kind_of_cell),
        plane_stress_(dim == 2 && model.plane_stress),
        is_finite_(model.has_finite_strain),
        has_state_(model.may_yield),
        closes_(!split.is_linear),
        assembly_(mesh, matrix, no_cells_) {
    for (const Material& material : materials.kinds)
      needs_degradation_ |= solids_.emplace_back(material, model, split, plane_stress_).has_voids();
    needs_degradation_ =
        plane_stress_ ? closes_ : mesh.stars.exist() || mpi::any(needs_degradation_);
    for (int cell = 0; cell < mesh.cells.n_local() && mesh.depth.is_axisymmetric; ++cell)
      for (int q = 0; q < n_points; ++q)
        for (int a = 0; a < n_nodes; ++a) hoop_strains_.push_back(mesh.hoop_strain(cell, q, a));
  }

  bool is_linear() const override { return !closes_ && !is_finite_ && !has_state_; }
  bool is_plain() const override { return true; }
  bool is_mixed() const override { return true; }
  bool averages_dilatation(int /*cell*/) const override { return false; }
  bool needs_degradation() const override { return needs_degradation_; }

  void respond(const Vector& displacement, const Vector& degradation, Indices /*all batches*/,
               CellResponse& response) const override {
    const Present present{*this, displacement, degradation};
    const MeanPressure pressure = mean_pressure(present);
    for_each_cell(
        [&](int cell) { respond_in_cell(cell, present(cell), pressure, response, nullptr); });
  }

  void add_forces(const Vector& /*displacement*/, const Vector& /*degradation*/, double /*sign*/,
                  Indices /*batches*/, Vector& /*forces*/,
                  CellResponse& /*response*/) const override {
    throw Error("explicit steps take no mean pressure");
  }

  /// It sums all rows anew. In 2D it keeps the cells' matrices, and renews only an amendment's.
  void assemble(const CellStates& states, const std::optional<Amendment>& amendment,
                const std::vector<char>& is_fixed, SparseMatrix& matrix) const override {
    const auto assembled = [&](int cell) {
      const CellState state = states.at(cell, n_unknowns);
      Situation situation{{}, state.degradation, state.free_strain, state.is_open};
      if (state.displacements != nullptr)
        std::copy_n(state.displacements, n_unknowns, situation.u.begin());
      return situation;
    };
    const MeanPressure pressure = mean_pressure(assembled);
    const auto renewed = [&](int cell) {
      return vectorised([&](auto) { return stiffness(cell, assembled(cell), pressure); });
    };
    if (dim == 2) {
      matrices_.resize(mesh_.cells.n_local());
      const Indices cells = amendment ? Indices(amendment->cells) : Indices(mesh_.cells.n_local());
#pragma omp parallel for
      for (int k = 0; k < cells.size(); ++k) matrices_[cells[k]] = renewed(cells[k]);
    }
    assembly_.assemble_matrices(
        [&](int cell, const CellState& /*state*/) {
          return dim == 2 ? matrices_[cell] : renewed(cell);
        },
        {states, std::nullopt, is_fixed, matrix});
    if (!mesh_.stars.exist()) return;
    Vector slopes(static_cast<std::size_t>(mesh_.cells.n_local()) * n_unknowns);
    for_each_cell([&](int cell) {
      const Situation at = assembled(cell);
      const Gradients gradients = gradients_at(cell, 0);
      Nodal slope{};
      gradients.add_forces(mesh_.volumes[cell] * solid(cell).shrinkage(at.free_strain),
                           solid(cell).slope_of_swelling(unthinned(cell, gradients, at)), slope);
      std::copy(slope.begin(), slope.end(), &slopes[static_cast<std::size_t>(cell) * n_unknowns]);
    });
    pressure.add_nodal_stiffness(slopes, is_fixed, matrix);
  }

  /// Without the mean pressure.
  Tensor stress(int cell, int q, const Tensor& gradient, double g) const override {
    const PointState state = state_at(cell, q);
    const Tensor strained = solid(cell).strained(gradient, free_strain(cell), state);
    return g * solid(cell).respond(strained, state, g, 0, 1).stress;
  }

  Vector new_states(const Vector& displacement, const Vector& degradation) const override {
    Vector states(inputs.states.size());
    const Present present{*this, displacement, degradation};
    const MeanPressure pressure = mean_pressure(present);
    CellResponse none;
    for_each_cell([&](int cell) { respond_in_cell(cell, present(cell), pressure, none, &states); });
    return states;
  }

  void unpack_states(const Vector& displacement, Vector& states) const override {
    if (!has_state_) return;
    bool is_new_mesh = false;
    for (int cell = 0; cell < mesh_.cells.n_owned() && !plane_stress_; ++cell)
      is_new_mesh |= states[point(cell, 0) * PointState::size + PointState::size - 1] >
                     1.01 * mesh_.volumes[cell];
    is_new_mesh = mpi::any(is_new_mesh);
    for_each_cell([&](int cell) {
      const Nodal u = gather(cell, displacement);
      double flowed = 0;
      for (int q = 0; q < n_points; ++q)
        flowed = std::max(
            flowed,
            PointState(&states[point(cell, q) * PointState::size]).plastic.equivalent_strain);
      for (int q = 0; q < n_points; ++q) {
        double* const values = &states[point(cell, q) * PointState::size];
        PointState state(values);
        const Tensor gradient = gradients_at(cell, q).gradient(u.data());
        solid(cell).unpack(gradient, state);
        if (const double most = 3 * std::expm1(flowed); is_new_mesh)
          state.volume.permanent =
              std::clamp(solid(cell).swelling(gradient) - state.volume.elastic, -most, most);
        state.write(values);
      }
    });
  }

 private:
  using Gradients = PointGradients<dim, n_nodes>;
  using Nodal = typename Gradients::Nodal;
  static constexpr int n_points = ShapeGradients<dim, n_nodes>::n_points;
  static constexpr int n_unknowns = Gradients::n_unknowns;

  struct Situation {
    Nodal u;
    double degradation;
    double free_strain;
    bool is_open;
  };
  struct Present {
    const MixedKernels& kernels;
    const Vector& displacement;
    const Vector& degradation;

    Situation operator()(int cell) const {
      return {kernels.gather(cell, displacement),
              kernels.needs_degradation_ ? degradation[cell] : 1, kernels.free_strain(cell),
              kernels.is_open(cell)};
    }
  };

  template <typename Action>
  void for_each_cell(const Action& action) const {
#pragma omp parallel for schedule(dynamic, 64)
    for (int cell = 0; cell < mesh_.cells.n_local(); ++cell)
      vectorised([&](auto) { action(cell); });
  }

  static std::size_t point(int cell, int q) {
    return static_cast<std::size_t>(cell) * n_points + q;
  }
  const SolidPoint& solid(int cell) const { return solids_[kinds_[cell]]; }
  double free_strain(int cell) const {
    return inputs.free_strains.empty() ? 0 : inputs.free_strains[cell];
  }
  PointState state_at(int cell, int q) const {
    return PointState(has_state_ ? &inputs.states[point(cell, q) * PointState::size] : nullptr);
  }
  Gradients gradients_at(int cell, int q) const {
    return {mesh_, cell, q,
            hoop_strains_.empty() ? nullptr : &hoop_strains_[point(cell, q) * n_nodes]};
  }
  Nodal gather(int cell, const Vector& displacement) const {
    Nodal u;
    for (int k = 0; k < n_unknowns; ++k)
      u[k] = displacement[dim * mesh_.node(cell, k / dim) + k % dim];
    return u;
  }
  /// As SolidPoint::strained, but for a plate's thickness, which the patches do not need.
  Tensor unthinned(int cell, const Gradients& gradients, const Situation& at) const {
    return solid(cell).shrinkage(at.free_strain) *
           (gradients.gradient(at.u.data()) + -at.free_strain * unit_tensor);
  }

  template <typename SituationOf>
  MeanPressure mean_pressure(const SituationOf& situation_of) const {
    std::vector<MeanPressure::Cell> cells(mesh_.cells.n_local());
    for_each_cell([&](int cell) {
      const Situation at = situation_of(cell);
      MeanPressure::Cell& own = cells[cell];
      own.compliance = own.compliance_when_shut =
          mesh_.volumes[cell] * solid(cell).compliance(at.degradation);
      if (closes_ && !at.is_open)
        own.compliance_when_shut =
            mesh_.volumes[cell] * solid(cell).compliance_when_shut(at.degradation);
      for (int q = 0; q < n_points && own.compliance_when_shut > 0; ++q)
        own.swelling += mesh_.weight(cell, q) *
                        (solid(cell).swelling(unthinned(cell, gradients_at(cell, q), at)) -
                         state_at(cell, q).volume.permanent);
    });
    return {mesh_, std::move(cells)};
  }

  /// Fills either the response, or the states that the points have if the step ends here.
  void respond_in_cell(int cell, const Situation& at, const MeanPressure& pressure,
                       CellResponse& response, Vector* states) const {
    const SolidPoint& law = solid(cell);
    const double g = at.degradation;
    MeanPressure::Share share = pressure.of(cell);
    if (!closes_ || at.is_open)
      share = {{share.stress[0] + share.stress[1], 0}, {share.energy[0] + share.energy[1], 0}};
    const auto [degraded_stress, kept_stress] = share.stress;
    const double volume = is_finite_ ? 1 + pressure.dilatation(cell) : 1;

    Nodal forces{};
    Nodal slope{};
    Symmetric<3> kirchhoff{};
    double least_ratio = HUGE_VAL;
    std::array<double, 7> sums{};
    auto& [energy, work, plastic_energy, drive, fall, true_volume, branch] = sums;
    for (int q = 0; q < n_points; ++q) {
      const Gradients gradients = gradients_at(cell, q);
      const PointState before = state_at(cell, q);
      const Tensor strained = law.strained(gradients.gradient(at.u.data()), at.free_strain, before);
      SolidPoint::Response now =
          law.respond(strained, before, g, degraded_stress / g + kept_stress, volume);
      if (states != nullptr) {
        law.pack(strained, before, now.state);
        // With the free strain, so that the displacement alone unpacks it.
        for (int i = 0; i < 3; ++i)
          now.state.plastic.strain[i] += is_finite_ ? std::log1p(at.free_strain) : at.free_strain;
        now.state.volume.elastic =
            pressure.dilatation(cell) +
            (is_finite_ ? std::pow(1 + at.free_strain, 3) - 1 : 3 * at.free_strain);
        now.state.volume.of_cell = mesh_.volumes[cell];
        now.state.write(&(*states)[point(cell, q) * PointState::size]);
        continue;
      }
      const double weight = mesh_.weight(cell, q);
      gradients.add_forces(weight * law.shrinkage(at.free_strain), now.stress, forces);
      gradients.add_forces(weight * law.shrinkage(at.free_strain), law.slope_of_swelling(strained),
                           slope);
      for (int i = 0; i < 6; ++i) kirchhoff[i] += weight * now.kirchhoff[i];
      energy += weight * now.energy;
      work += weight * now.plastic_work;
      plastic_energy += weight * (law.plastic_energy(before) + now.plastic_work);
      drive += weight * now.driving_energy;
      fall += weight * now.driving_fall;
      // The tangent changes as a point starts to flow, and as it stretches or turns.
      if (now.plastic_work > 0)
        branch += branch_weight(q) * (3 + std::log1p(now.plastic_work / now.energy) / 4);
      if (is_finite_)
        branch += std::asinh(dot(strained[0], oblique) +
                             0.7 * dot(strained[1], cross(oblique, {0, 0, 1})) + strained[2][1]);
      const double ratio = 1 + (is_finite_ ? Dilatation(strained, true).value() : 0);
      true_volume += weight * ratio;
      least_ratio = std::min(least_ratio, ratio);
    }
    if (states != nullptr) return;

    const std::size_t first = static_cast<std::size_t>(cell) * n_unknowns;
    for (int k = 0; k < n_unknowns; ++k) {
      response.degraded_forces[first + k] = forces[k] + degraded_stress / g * slope[k];
      if (!is_linear()) response.kept_forces[first + k] = kept_stress * slope[k];
    }
    response.degraded_energy[cell] = energy + share.energy[0] / g;
    response.driving_energy[cell] = drive / mesh_.volumes[cell];
    if (!response.driving_fall.empty()) response.driving_fall[cell] = fall / mesh_.volumes[cell];
    // One simplex may swell at the cost of the next, which says nothing of its stress.
    const double present_volume = mesh_.stars.exist() ? volume * mesh_.volumes[cell] : true_volume;
    double* const stresses = &response.stresses[12 * static_cast<std::size_t>(cell)];
    for (int i = 0; i < 6; ++i) {
      const bool is_normal = i < (plane_stress_ ? 2 : 3);
      stresses[i] = kirchhoff[i] / std::max(present_volume, 1e-3 * mesh_.volumes[cell]) +
                    (is_normal ? degraded_stress / g : 0);
      stresses[6 + i] = is_normal ? kept_stress : 0;
    }
    if (plane_stress_) stresses[2] = 0;
    if (is_finite_) response.volume_ratios[cell] = least_ratio;
    if (has_state_) {
      response.dissipation[cell] = work;
      response.plastic_energy[cell] = plastic_energy;
    }
    if (is_linear()) return;
    response.kept_energy[cell] = share.energy[1];
    response.branch[cell] = branch / n_points + (closes_ ? pressure.n_shut(cell) : 0);
  }

  typename Gradients::Matrix stiffness(int cell, const Situation& at,
                                       const MeanPressure& pressure) const {
    const SolidPoint& law = solid(cell);
    const MeanPressure::Share share = pressure.of(cell);
    const double shrinkage = law.shrinkage(at.free_strain);
    typename Gradients::Matrix entries{};
    Nodal slope{};
    for (int q = 0; q < n_points; ++q) {
      const Gradients gradients = gradients_at(cell, q);
      const PointState before = state_at(cell, q);
      const Tensor strained = law.strained(gradients.gradient(at.u.data()), at.free_strain, before);
      const double weight = mesh_.weight(cell, q) * shrinkage;
      gradients.add_stiffness(
          weight * shrinkage,
          law.tangent(strained, before, at.degradation, share.stress[0] + share.stress[1], caution,
                      Gradients::n_entries),
          entries);
      gradients.add_forces(weight, law.slope_of_swelling(strained), slope);
    }
    const double bulk = pressure.stiffness_of(cell);
    for (int row = 0; row < n_unknowns; ++row)
      for (int k = 0; k < n_unknowns; ++k) entries[row][k] += bulk * slope[row] * slope[k];
    return entries;
  }

  const Mesh& mesh_;
  const std::vector<int>& kinds_;  ///< of each cell
  bool plane_stress_;
  bool is_finite_;
  bool has_state_;
  bool closes_;
  bool needs_degradation_ = false;
  std::vector<SolidPoint> solids_;  ///< for each kind of material
  Vector hoop_strains_;             ///< [cell][point][node]
  mutable std::vector<typename Gradients::Matrix> matrices_;
  std::vector<char> no_cells_;  ///< take the assembly's own mean dilatation
  StiffnessAssembly<dim, n_nodes> assembly_;
};

}  // namespace

bool needs_stars(const ElasticModel& model, const Mesh& mesh, const CellMaterials& materials) {
  if (!traits(mesh.shape).is_simplex() || model.plane_stress || model.make_law_with_state)
    return false;
  return model.is_nonlinear() ||
         mpi::any(std::any_of(materials.kinds.begin(), materials.kinds.end(),
                              [](const Material& kind) { return kind.locks_simplices(false); }));
}

std::unique_ptr<CellKernels> make_mixed_kernels(const ElasticModel& model,
                                                const CompiledSplit& split, const Mesh& mesh,
                                                const CellMaterials& materials,
                                                const SparseMatrix& matrix) {
  std::unique_ptr<CellKernels> kernels;
  with_shape(mesh, [&](auto dim, auto n_nodes) {
    kernels =
        std::make_unique<MixedKernels<dim(), n_nodes()>>(model, split, mesh, materials, matrix);
  });
  return kernels;
}

}  // namespace fissura
