#include "fissura/mechanics/plain_kernels.h"

#include "fissura/mechanics/mixed_kernels.h"
#include "fissura/mechanics/stiffness_assembly.h"

namespace fissura {
namespace {

template <int dim, int n_nodes>
class PlainKernels : public CellKernels {
 public:
  PlainKernels(const ElasticModel& model, const CompiledSplit& split, const Mesh& mesh,
               const CellMaterials& materials, const SparseMatrix& matrix)
      : mesh_(mesh),
        plane_stress_(dim == 2 && model.plane_stress),
        is_linear_(split.is_linear && model.state.empty()),
        state_size_(model.state_size()),
        kinds_(materials.kind_of_cell),
        assembly_(mesh, matrix, averages_) {
    for (const Material& material : materials.kinds) {
      std::unique_ptr<PointLaw>& law = laws_.emplace_back(split.make_point_law(material));
      if (model.make_law_with_state) law = model.make_law_with_state(material, std::move(law));
    }
    for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
      averages_.push_back(static_cast<char>(
          n_points > 1 && materials[cell].is_nearly_incompressible(plane_stress_)));
      for (int q = 0; q < n_points && mesh.depth.is_axisymmetric; ++q)
        for (int a = 0; a < n_nodes; ++a) hoop_strains_.push_back(mesh.hoop_strain(cell, q, a));
    }
  }

  bool is_linear() const override { return is_linear_; }
  bool is_plain() const override { return true; }
  bool averages_dilatation(int cell) const override { return averages_[cell] != 0; }
  bool needs_degradation() const override { return plane_stress_ || state_size_ > 0; }

  void respond(const Vector& displacement, const Vector& degradation, Indices batches,
               CellResponse& response) const override {
#pragma omp parallel for
    for (int k = 0; k < batches.size(); ++k)
      vectorised([&](auto) {
        for (int cell = batches[k] * n_lanes; cell < end_of(batches[k]); ++cell)
          respond_in_cell(cell, displacement, needs_degradation() ? degradation[cell] : 1,
                          response);
      });
  }

  void add_forces(const Vector& displacement, const Vector& degradation, double sign,
                  Indices batches, Vector& forces, CellResponse& response) const override {
    for (int k = 0; k < batches.size(); ++k)
      for (int cell = batches[k] * n_lanes; cell < end_of(batches[k]); ++cell) {
        respond_in_cell(cell, displacement, degradation[cell], response);
        for (int i = 0, place = cell * n_unknowns; i < n_unknowns; ++i, ++place)
          forces[row(cell, i)] += sign * (degradation[cell] * response.degraded_forces[place] +
                                          (is_linear_ ? 0 : response.kept_forces[place]));
      }
  }

  void assemble(const CellStates& states, const std::optional<Amendment>& amendment,
                const std::vector<char>& is_fixed, SparseMatrix& matrix) const override {
    assembly_.assemble_matrices(
        [&](int cell, const CellState& state) { return stiffness(cell, state); },
        {states, amendment, is_fixed, matrix});
  }

  Tensor stress(int cell, int q, const Tensor& gradient, double g) const override {
    Symmetric<3> strain;
    for (int i = 0; i < 3; ++i)
      for (int j = i; j < 3; ++j)
        strain[component<3>(i, j)] = (gradient[i][j] + gradient[j][i]) / 2;
    const PointLaw::Output parts = law(cell).respond(input(cell, q, strain, present(cell, g)));
    Tensor whole;
    for (int i = 0; i < 3; ++i)
      for (int j = 0; j < 3; ++j)
        whole[i][j] = g * parts.degraded[component<3>(i, j)] +
                      (is_open(cell) ? g : 1) * parts.kept[component<3>(i, j)];
    if (plane_stress_) whole[2][2] = 0;
    return whole;
  }

  Vector new_states(const Vector& displacement, const Vector& degradation) const override {
    Vector states = inputs.states;
#pragma omp parallel for
    for (int cell = 0; cell < mesh_.cells.n_local(); ++cell) {
      const Nodal u = gather(cell, displacement);
      const auto units = unit_strains(cell);
      for (int q = 0; q < n_points; ++q)
        law(cell).advance(
            input(cell, q, strain_of(units[q], u.data()), present(cell, degradation[cell])),
            states.data() + point(cell, q) * state_size_);
    }
    return states;
  }

 private:
  using Gradients = ShapeGradients<dim, n_nodes>;
  static constexpr int n_points = Gradients::n_points;
  static constexpr int n_unknowns = dim * n_nodes;
  static constexpr int n_strains = dim == 2 ? 4 : 6;  ///< the first ones of a solid
  using Nodal = std::array<double, n_unknowns>;
  using UnitStrains = std::array<Nodal, n_strains>;  ///< B

  /// How often a component stands in its tensor.
  static constexpr double count(int i) { return i < 3 ? 1 : 2; }
  static std::size_t point(int cell, int q) {
    return static_cast<std::size_t>(cell) * n_points + q;
  }
  int end_of(int batch) const { return std::min(mesh_.cells.n_local(), (batch + 1) * n_lanes); }
  int row(int cell, int k) const { return dim * mesh_.node(cell, k / dim) + k % dim; }
  const PointLaw& law(int cell) const { return *laws_[kinds_[cell]]; }

  Nodal gather(int cell, const Vector& displacement) const {
    Nodal u;
    for (int k = 0; k < n_unknowns; ++k) u[k] = displacement[row(cell, k)];
    return u;
  }

  std::array<UnitStrains, n_points> unit_strains(int cell) const {
    std::array<UnitStrains, n_points> strains{};
    for (int q = 0; q < n_points; ++q) {
      const auto gradient = Gradients::in_cell(mesh_, cell, q);
      for (std::size_t a = 0; a < n_nodes; ++a) {
        for (int i = 0; i < dim; ++i)
          for (int j = 0; j < dim; ++j)
            strains[q][component<3>(i, j)][dim * a + i] = gradient[j][a] / (i == j ? 1 : 2);
        if (!hoop_strains_.empty())
          strains[q][2][dim * a] = hoop_strains_[point(cell, q) * n_nodes + a];
      }
    }
    // Hughes's B-bar method: each point takes the cell's mean dilatation.
    for (int k = 0; averages_[cell] != 0 && k < n_unknowns; ++k) {
      const auto dilatation = [k](const UnitStrains& at) { return at[0][k] + at[1][k] + at[2][k]; };
      double mean = 0;
      for (int q = 0; q < n_points; ++q)
        mean += mesh_.weight(cell, q) / mesh_.volumes[cell] * dilatation(strains[q]);
      for (UnitStrains& at : strains) {
        const double missing = mean - dilatation(at);
        for (int i = 0; i < 3; ++i) at[i][k] += missing / 3;
      }
    }
    return strains;
  }

  static Symmetric<3> strain_of(const UnitStrains& unit, const double* u) {
    Symmetric<3> strain{};
    for (int i = 0; i < n_strains && u != nullptr; ++i)
      for (int k = 0; k < n_unknowns; ++k) strain[i] += unit[i][k] * u[k];
    return strain;
  }

  CellState present(int cell, double g) const {
    return {g, nullptr, inputs.free_strains.empty() ? 0 : inputs.free_strains[cell], is_open(cell)};
  }

  PointLaw::Input input(int cell, int q, const Symmetric<3>& strain, const CellState& state) const {
    // Both parts of an open cell are degraded alike, so the law sees it as whole.
    PointLaw::Input given{strain, state.is_open ? 1 : state.degradation, inputs.duration,
                          inputs.states.data() + point(cell, q) * state_size_};
    for (int i = 0; i < 3; ++i) given.strain[i] -= state.free_strain;
    if (plane_stress_) given.strain[2] = law(cell).strain_across_plane(given);
    return given;
  }

  void respond_in_cell(int cell, const Vector& displacement, double g,
                       CellResponse& response) const {
    const Nodal u = gather(cell, displacement);
    const auto units = unit_strains(cell);
    Nodal degraded{};
    Nodal kept{};
    PointLaw::Output sum{};
    for (int q = 0; q < n_points; ++q) {
      const double weight = mesh_.weight(cell, q);
      const PointLaw::Output at =
          law(cell).respond(input(cell, q, strain_of(units[q], u.data()), present(cell, g)));
      for (int i = 0; i < n_strains; ++i)
        for (int k = 0; k < n_unknowns; ++k) {
          degraded[k] += weight * count(i) * at.degraded[i] * units[q][i][k];
          kept[k] += weight * count(i) * at.kept[i] * units[q][i][k];
        }
      sum.degraded_energy += weight * at.degraded_energy;
      sum.kept_energy += weight * at.kept_energy;
      sum.dissipation += weight * at.dissipation;
      sum.driving_energy += weight * at.driving_energy;
      sum.driving_fall += weight * at.driving_fall;
      sum.branch += branch_weight(q) * at.branch;
    }
    const std::size_t first = static_cast<std::size_t>(cell) * n_unknowns;
    std::copy(degraded.begin(), degraded.end(), &response.degraded_forces[first]);
    response.degraded_energy[cell] = sum.degraded_energy;
    response.driving_energy[cell] = sum.driving_energy / mesh_.volumes[cell];
    if (!response.driving_fall.empty())
      response.driving_fall[cell] = sum.driving_fall / mesh_.volumes[cell];
    if (!response.dissipation.empty()) response.dissipation[cell] = sum.dissipation;
    if (is_linear_) return;
    std::copy(kept.begin(), kept.end(), &response.kept_forces[first]);
    response.kept_energy[cell] = sum.kept_energy;
    response.branch[cell] = sum.branch;
  }

  /// g C+ + C-. In plane stress the strain along z is condensed out of it.
  Modulus<3> tangent(int cell, int q, const UnitStrains& unit, const CellState& state) const {
    const double g = state.degradation;
    auto [modulus, kept] =
        law(cell).tangent(input(cell, q, strain_of(unit, state.displacements), state));
    for (int i = 0; i < n_strains; ++i)
      for (int j = 0; j < n_strains; ++j)
        modulus[i][j] = g * modulus[i][j] + (state.is_open ? g : 1) * kept[i][j];
    const Symmetric<3> across = modulus[2];
    for (int i = 0; plane_stress_ && i < n_strains; ++i)
      for (int j = 0; j < n_strains; ++j) modulus[i][j] -= across[i] * across[j] / across[2];
    return modulus;
  }

  std::array<Nodal, n_unknowns> stiffness(int cell, const CellState& state) const {
    const auto units = unit_strains(cell);
    std::array<Nodal, n_unknowns> entries{};
    for (int q = 0; q < n_points; ++q) {
      const Modulus<3> modulus = tangent(cell, q, units[q], state);
      for (int i = 0; i < n_strains; ++i) {
        Nodal stress{};
        for (int j = 0; j < n_strains; ++j)
          for (int k = 0; k < n_unknowns; ++k)
            stress[k] +=
                mesh_.weight(cell, q) * count(i) * count(j) * modulus[i][j] * units[q][j][k];
        for (int a = 0; a < n_unknowns; ++a)
          for (int k = 0; k < n_unknowns; ++k) entries[a][k] += units[q][i][a] * stress[k];
      }
    }
    return entries;
  }

  const Mesh& mesh_;
  bool plane_stress_;
  bool is_linear_;
  int state_size_;
  std::vector<std::unique_ptr<PointLaw>> laws_;  ///< for each kind of material
  std::vector<int> kinds_;                       ///< of each cell
  std::vector<char> averages_;
  Vector hoop_strains_;  ///< [cell][point][node]
  StiffnessAssembly<dim, n_nodes> assembly_;
};

}  // namespace

std::unique_ptr<CellKernels> make_kernels(const ElasticModel& model, const CompiledSplit& split,
                                          const Mesh& mesh, const CellMaterials& materials,
                                          const SparseMatrix& matrix) {
  if (model.is_nonlinear() || mesh.stars.exist())
    return make_mixed_kernels(model, split, mesh, materials, matrix);
  const bool is_strained_along_z =
      mesh.depth.is_axisymmetric ||
      (model.has_free_strains && !model.swells_in_plane &&
       (model.plane_stress ? split.is_solid_in_plane_stress : split.is_solid_in_plane_strain));
  std::unique_ptr<CellKernels> kernels;
  if (model.state.empty() && (mesh.dim == 3 || !is_strained_along_z)) {
    kernels = split.make_kernels(mesh, model.plane_stress, materials, matrix);
    kernels->swells_in_plane = model.swells_in_plane;
    return kernels;
  }
  with_shape(mesh, [&](auto dim, auto n_nodes) {
    kernels =
        std::make_unique<PlainKernels<dim(), n_nodes()>>(model, split, mesh, materials, matrix);
  });
  return kernels;
}

}  // namespace fissura
