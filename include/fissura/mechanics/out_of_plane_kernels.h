// The cell loops of a 2D body whose law is that of a solid, because the strain across its plane is
// not zero. In axisymmetry that strain is u_x / x. In plane stress the split finds it, from the
// condition that no stress acts across the plane; it then depends on the damage. In plane strain it
// is the opposite of a thermal strain.
#pragma once

#include <type_traits>

#include "fissura/mechanics/cell_kernels.h"
#include "fissura/mechanics/stiffness_assembly.h"

namespace fissura {

/// A split without `strain_across_plane` takes plane stress as a law of the plane.
template <typename Split, typename = void>
inline constexpr bool finds_strain_across_plane = false;
template <typename Split>
inline constexpr bool
    finds_strain_across_plane<Split, std::void_t<decltype(&Split::strain_across_plane)>> = true;

template <int n_nodes, typename Split>
class OutOfPlaneKernels : public CellKernels {
 public:
  /// `laws` has one for each kind of material.
  OutOfPlaneKernels(const Mesh& mesh, std::vector<Split> laws, bool plane_stress,
                    const CellMaterials& materials, const SparseMatrix& matrix)
      : mesh_(mesh),
        plane_stress_(plane_stress),
        laws_(std::move(laws)),
        kinds_(materials.kind_of_cell),
        assembly_(mesh, matrix, averages_) {
    for (const Material& material : materials.kinds) lames_.push_back(material.lame(false));
    for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
      averages_.push_back(static_cast<char>(
          n_points > 1 && materials[cell].is_nearly_incompressible(plane_stress)));
      for (int q = 0; q < n_points && !plane_stress; ++q)
        for (int a = 0; a < n_nodes; ++a) hoop_strains_.push_back(mesh.hoop_strain(cell, q, a));
    }
  }

  bool is_linear() const override { return Split::is_linear; }
  bool averages_dilatation(int cell) const override { return averages_[cell] != 0; }
  bool needs_degradation() const override { return plane_stress_; }

  void respond(const Vector& displacement, const Vector& degradation, Indices batches,
               CellResponse& response) const override {
    const int n_cells = mesh_.cells.n_local();
#pragma omp parallel for
    for (int k = 0; k < batches.size(); ++k)
      vectorised([&](auto) {
        for (int cell = batches[k] * n_lanes; cell < std::min(n_cells, (batches[k] + 1) * n_lanes);
             ++cell)
          respond_in_cell(cell, displacement,
                          plane_stress_ && !is_open(cell) ? degradation[cell] : 1, response);
      });
  }

  void add_forces(const Vector& displacement, const Vector& degradation, double sign,
                  Indices batches, Vector& forces, CellResponse& response) const override {
    for (int k = 0; k < batches.size(); ++k)
      for (int cell = batches[k] * n_lanes;
           cell < std::min(mesh_.cells.n_local(), (batches[k] + 1) * n_lanes); ++cell) {
        respond_in_cell(cell, displacement, degradation[cell], response);
        for (int i = 0, place = cell * n_unknowns; i < n_unknowns; ++i, ++place)
          forces[2 * mesh_.node(cell, i / 2) + i % 2] +=
              sign * (degradation[cell] * response.degraded_forces[place] +
                      (Split::is_linear ? 0 : response.kept_forces[place]));
      }
  }

  void assemble(const CellStates& states, const std::optional<Amendment>& amendment,
                const std::vector<char>& is_fixed, SparseMatrix& matrix) const override {
    assembly_.assemble_matrices(
        [&](int cell, const CellState& state) { return stiffness(cell, state); },
        {states, amendment, is_fixed, matrix});
  }

  Tensor stress(int cell, const Tensor& gradient, double degradation) const override {
    const Symmetric<3> strain = completed(
        {gradient[0][0], gradient[1][1], gradient[2][2], (gradient[0][1] + gradient[1][0]) / 2},
        cell, is_open(cell) ? 1 : degradation, thermal_strain(cell));
    const SplitStress<3> split = law(cell).template stress<3>(strain, lame(cell));
    const auto total = [&](int i) {
      return degradation * split.degraded[i] + (is_open(cell) ? degradation : 1) * split.kept[i];
    };
    return {Point(total(0), total(3)), Point(total(3), total(1)),
            Point(0, 0, plane_stress_ ? 0 : total(2))};
  }

 private:
  using Gradients = ShapeGradients<2, n_nodes>;
  static constexpr int n_points = Gradients::n_points;
  static constexpr int n_unknowns = 2 * n_nodes;
  static constexpr int n_strains = 4;  ///< xx, yy, zz and xy, as a solid numbers them
  using Nodal = std::array<double, n_unknowns>;
  /// B: each strain for a unit of each nodal displacement.
  using UnitStrains = std::array<Nodal, n_strains>;

  /// How often a component stands in its tensor.
  static constexpr double count(int i) { return i == 3 ? 2 : 1; }
  const Split& law(int cell) const { return laws_[kinds_[cell]]; }
  const Lame& lame(int cell) const { return lames_[kinds_[cell]]; }
  double thermal_strain(int cell) const {
    return thermal_strains.empty() ? 0 : thermal_strains[cell];
  }

  std::array<UnitStrains, n_points> unit_strains(int cell) const {
    std::array<UnitStrains, n_points> strains{};
    for (int q = 0; q < n_points; ++q) {
      const auto gradient = Gradients::in_cell(mesh_, cell, q);
      const std::size_t first = (static_cast<std::size_t>(cell) * n_points + q) * n_nodes;
      for (std::size_t a = 0; a < n_nodes; ++a) {
        strains[q][0][2 * a] = gradient[0][a];
        strains[q][1][2 * a + 1] = gradient[1][a];
        strains[q][2][2 * a] = plane_stress_ ? 0 : hoop_strains_[first + a];
        strains[q][3][2 * a] = gradient[1][a] / 2;
        strains[q][3][2 * a + 1] = gradient[0][a] / 2;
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

  /// The elastic strain.
  Symmetric<3> completed(Symmetric<3> strain, int cell, [[maybe_unused]] double g,
                         double thermal) const {
    for (int i = 0; i < 3; ++i) strain[i] -= thermal;
    if constexpr (finds_strain_across_plane<Split>)
      if (plane_stress_)
        strain[2] = law(cell).strain_across_plane({strain[0], strain[1], strain[3]}, lame(cell), g);
    return strain;
  }

  static Symmetric<3> strain_of(const UnitStrains& unit, const double* u) {
    Symmetric<3> strain{};
    for (int i = 0; i < n_strains; ++i)
      for (int k = 0; k < n_unknowns; ++k) strain[i] += unit[i][k] * u[k];
    return strain;
  }

  void respond_in_cell(int cell, const Vector& displacement, double g,
                       CellResponse& response) const {
    Nodal u;
    for (int k = 0; k < n_unknowns; ++k) u[k] = displacement[2 * mesh_.node(cell, k / 2) + k % 2];
    const auto units = unit_strains(cell);
    Nodal degraded{};
    Nodal kept{};
    double degraded_energy = 0;
    double kept_energy = 0;
    double driving_energy = 0;
    double branch = 0;
    [[maybe_unused]] double driving_fall = 0;
    for (int q = 0; q < n_points; ++q) {
      const double weight = mesh_.weight(cell, q);
      const Symmetric<3> strain =
          completed(strain_of(units[q], u.data()), cell, g, thermal_strain(cell));
      const SplitStress<3> split = law(cell).template stress<3>(strain, lame(cell));
      for (int i = 0; i < n_strains; ++i)
        for (int k = 0; k < n_unknowns; ++k) {
          degraded[k] += weight * count(i) * split.degraded[i] * units[q][i][k];
          kept[k] += weight * count(i) * split.kept[i] * units[q][i][k];
        }
      degraded_energy += weight / 2 * contract<3>(split.degraded, strain);
      kept_energy += weight / 2 * contract<3>(split.kept, strain);
      driving_energy += weight * split.driving_energy;
      if constexpr (has_driving_fall<Split>)
        driving_fall += weight * law(cell).template driving_fall<3>(split.degraded);
      branch += branch_weight(q) * split.branch;
    }
    const std::size_t first = static_cast<std::size_t>(cell) * n_unknowns;
    std::copy(degraded.begin(), degraded.end(), &response.degraded_forces[first]);
    response.degraded_energy[cell] = degraded_energy;
    response.driving_energy[cell] = driving_energy / mesh_.volumes[cell];
    if constexpr (has_driving_fall<Split>)
      response.driving_fall[cell] = driving_fall / mesh_.volumes[cell];
    if constexpr (!Split::is_linear) {
      std::copy(kept.begin(), kept.end(), &response.kept_forces[first]);
      response.kept_energy[cell] = kept_energy;
      response.branch[cell] = branch;
    }
  }

  /// g C+ + C-. In plane stress the strain across the plane is condensed out of it.
  Modulus<3> tangent(int cell, const UnitStrains& unit, const CellState& state) const {
    const double g = state.degradation;
    const Symmetric<3> strain = Split::is_linear ? Symmetric<3>()
                                                 : completed(strain_of(unit, state.displacements),
                                                             cell, g, state.thermal_strain);
    const Modulus<3> degraded = state.is_open ? elastic_modulus<3>(lame(cell))
                                              : law(cell).template tangent<3>(strain, lame(cell));
    Modulus<3> modulus = Split::is_linear ? degraded : elastic_modulus<3>(lame(cell));
    for (int i = 0; i < n_strains; ++i)
      for (int j = 0; j < n_strains; ++j)
        modulus[i][j] = (modulus[i][j] - degraded[i][j]) + g * degraded[i][j];
    const Symmetric<3> across = modulus[2];
    for (int i = 0; plane_stress_ && i < n_strains; ++i)
      for (int j = 0; j < n_strains; ++j) modulus[i][j] -= across[i] * across[j] / across[2];
    return modulus;
  }

  std::array<Nodal, n_unknowns> stiffness(int cell, const CellState& state) const {
    const auto units = unit_strains(cell);
    std::array<Nodal, n_unknowns> entries{};
    for (int q = 0; q < n_points; ++q) {
      const Modulus<3> modulus = tangent(cell, units[q], state);
      for (int i = 0; i < n_strains; ++i) {
        Nodal stress{};
        for (int j = 0; j < n_strains; ++j)
          for (int k = 0; k < n_unknowns; ++k)
            stress[k] +=
                mesh_.weight(cell, q) * count(i) * count(j) * modulus[i][j] * units[q][j][k];
        for (int row = 0; row < n_unknowns; ++row)
          for (int k = 0; k < n_unknowns; ++k) entries[row][k] += units[q][i][row] * stress[k];
      }
    }
    return entries;
  }

  const Mesh& mesh_;
  bool plane_stress_;
  std::vector<Split> laws_;
  std::vector<Lame> lames_;  ///< of the solid
  std::vector<int> kinds_;   ///< of each cell
  std::vector<char> averages_;
  Vector hoop_strains_;  ///< [cell][point][node]
  StiffnessAssembly<2, n_nodes> assembly_;
};

}  // namespace fissura
