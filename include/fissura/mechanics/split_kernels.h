// The cell loops of the mechanics, as a template on the shape of the cells and on the split. Each
// split's source compiles its own, so the law is inlined into loops over batches of cells, which
// the compiler vectorises. A cell's nodal forces are f_ai = sum over points of weight sigma_ij
// dN_a/dx_j, once for the degraded stress and once for the kept one.
#pragma once

#include <algorithm>
#include <utility>

#include "fissura/base/instructions.h"
#include "fissura/base/prefetch.h"
#include "fissura/material/orthotropy.h"
#include "fissura/mechanics/batch_nodes.h"
#include "fissura/mechanics/cell_kernels.h"
#include "fissura/mechanics/mean_dilatation.h"
#include "fissura/mechanics/parallelotope.h"
#include "fissura/mechanics/point_strains.h"
#include "fissura/mechanics/stiffness_assembly.h"

namespace fissura {

template <int dim, int n_nodes, typename Split>
class SplitKernels : public CellKernels {
 public:
  /// `laws` has one for each kind of material.
  SplitKernels(const Mesh& mesh, const std::vector<Split>& laws, bool plane_stress,
               const CellMaterials& materials, const SparseMatrix& matrix)
      : mesh_(mesh),
        plane_stress_(plane_stress),
        batches_(mesh.n_batches(), laws.empty() ? Batch{} : empty_batch(laws[0])),
        averages_(static_cast<std::size_t>(mesh.n_batches()) * n_lanes),
        strains_(mesh),
        assembly_(mesh, matrix, averages_) {
    for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
      Batch& batch = batches_[cell / n_lanes];
      const Lame lame = materials[cell].lame(plane_stress && !may_thin);
      batch.laws[cell % n_lanes] = laws[materials.kind_of_cell[cell]];
      batch.lambda[cell % n_lanes] = lame.lambda;
      averages_[cell] = static_cast<char>(materials[cell].is_nearly_incompressible(plane_stress));
      batch.averages |= averages_[cell] != 0;
      batch.mu[cell % n_lanes] = lame.mu;
      batch.inverse_volume[cell % n_lanes] = 1 / mesh.volumes[cell];
      batch.nodes.set(mesh, cell);
    }
  }

  bool is_linear() const override { return Split::is_linear; }
  bool needs_degradation() const override { return thins(); }
  bool is_plain() const override { return thins(); }
  bool averages_dilatation(int cell) const override { return averages_[cell] != 0; }

  void respond(const Vector& displacement, const Vector& degradation, Indices batches,
               CellResponse& response) const override {
#pragma omp parallel for
    for (int k = 0; k < batches.size(); ++k)
      vectorised([&](auto bytes) {
        const int ahead = batches[std::min(k + batches_ahead / 2, batches.size() - 1)];
        prefetch_batch(ahead, displacement);
        prefetch_response(ahead, response);
        respond_in_batch<bytes()>(batches[k], displacement.data(), response,
                                  {degradation.data(), 0, nullptr});
      });
  }

  void add_forces(const Vector& displacement, const Vector& degradation, double sign,
                  Indices batches, Vector& forces, CellResponse& response) const override {
    vectorised([&](auto bytes) {
      for (int k = 0; k < batches.size(); ++k) {
        const int ahead = batches[std::min(k + batches_ahead, batches.size() - 1)];
        prefetch_batch(ahead, displacement);
        batches_[ahead].nodes.prefetch(forces.data());
        for (const double* values :
             {degradation.data(), std::as_const(response).driving_energy.data()})
          __builtin_prefetch(values + static_cast<std::ptrdiff_t>(ahead) * n_lanes);
        respond_in_batch<bytes(), true>(batches[k], displacement.data(), response,
                                        {degradation.data(), sign, forces.data()});
      }
    });
  }

  void assemble(const CellStates& states, const std::optional<Amendment>& amendment,
                const std::vector<char>& is_fixed, SparseMatrix& matrix) const override {
    const auto tangent_at = [&](const auto&... arguments) { return tangent(arguments...); };
    const AssemblyTask task{states, amendment, is_fixed, matrix};
    if constexpr (Split::is_linear && !Gradients::is_simplex &&
                  !std::is_same_v<Split, AnisotropicElasticity>) {
      assembly_.assemble_isotropic([&](int cell) { return lame(cell); }, tangent_at, task);
    } else {
      assembly_.assemble(tangent_at, task);
    }
  }

  Tensor stress(int cell, int /*q*/, const Tensor& gradient, double degradation) const override {
    Symmetric<dim> strain;
    for (int i = 0; i < dim; ++i)
      for (int j = i; j < dim; ++j)
        strain[component<dim>(i, j)] = (gradient[i][j] + gradient[j][i]) / 2;
    const double free_strain = inputs.free_strains.empty() ? 0 : inputs.free_strains[cell];
    for (int i = 0; i < dim; ++i) strain[i] -= (1 + restraint(lame(cell))) * free_strain;
    const SplitStress<dim> split = law(cell).template stress<dim>(
        strain, lame_in_plane(cell, strain, is_open(cell) ? 1 : degradation));
    const double keeping = is_open(cell) ? degradation : 1;
    Tensor stress;
    for (int i = 0; i < dim; ++i)
      for (int j = 0; j < dim; ++j)
        stress[i][j] = degradation * split.degraded[component<dim>(i, j)] +
                       keeping * split.kept[component<dim>(i, j)];
    if constexpr (dim == 2)
      if (!plane_stress_) {
        const double degraded = law(cell).degraded_across_plane(strain, lame(cell));
        const double whole = Split::is_linear ? degraded : lame(cell).lambda * trace<2>(strain);
        stress[2][2] = degradation * degraded + keeping * (whole - degraded) -
                       degradation * young_modulus(lame(cell)) * free_strain;
      }
    return stress;
  }

 private:
  using Gradients = ShapeGradients<dim, n_nodes>;
  using Strains = PointStrains<dim, n_nodes>;
  static constexpr int n_unknowns = n_nodes * dim;
  using NodalLanes = std::array<Lanes, n_unknowns>;
  using TensorLanes = std::array<Lanes, n_components<dim>>;

  struct Batch {
    BatchNodes<dim, n_nodes> nodes;
    Lanes lambda;
    Lanes mu;
    Lanes inverse_volume;
    std::array<Split, n_lanes> laws;
    bool averages;  ///< the dilatation, in any of its cells
  };

  /// Lanes without a cell are evaluated too, so they need a valid law and volume.
  static Batch empty_batch(const Split& any_law) {
    Batch batch{};
    batch.laws.fill(any_law);
    batch.inverse_volume.fill(1);
    return batch;
  }

  const Split& law(int cell) const { return batches_[cell / n_lanes].laws[cell % n_lanes]; }
  Lame lame(int cell) const {
    return {batches_[cell / n_lanes].lambda[cell % n_lanes],
            batches_[cell / n_lanes].mu[cell % n_lanes]};
  }

  /// In plane stress, such a law's strain across the plane depends on g. It takes no free strain.
  static constexpr bool may_thin = dim == 2 && finds_strain_across_plane<Split>;
  bool thins() const { return may_thin && plane_stress_; }
  Lame lame_in_plane(int cell, const Symmetric<dim>& strain, double g) const {
    if constexpr (may_thin)
      if (thins()) return {Split::thinned(trace<2>(strain), lame(cell), g).lambda, lame(cell).mu};
    return lame(cell);
  }

  /// In plane strain a free strain acts on the plane as 1 + nu times itself. This is that nu.
  double restraint(const Lame& of) const {
    return dim == 2 && !plane_stress_ ? of.lambda / (2 * (of.lambda + of.mu) + 1e-300) : 0;
  }
  double young_modulus(const Lame& of) const { return 2 * of.mu * (1 + restraint(of)); }

  /// Returns `energy` with that of the strain across the plane.
  [[gnu::noinline]] Lanes take_free_strain(int first, const double* weight, TensorLanes& strain,
                                           Lanes energy) const {
    for (int lane = 0; lane < n_lanes; ++lane) {
      const Lame of = lame(first + lane);
      const double free_strain = inputs.free_strains[first + lane];
      for (int i = 0; i < dim; ++i) strain[i][lane] -= (1 + restraint(of)) * free_strain;
      if (dim == 2 && !plane_stress_ && !swells_in_plane)
        energy[lane] += weight[lane] / 2 * young_modulus(of) * free_strain * free_strain;
    }
    return energy;
  }

  static constexpr int batches_ahead = 4;
  [[gnu::always_inline]] void prefetch_batch(int index, const Vector& displacement) const {
    prefetch(&batches_[std::min(index + batches_ahead, mesh_.n_batches() - 1)], sizeof(Batch));
    prefetch(Gradients::inverse_jacobian(mesh_, index * n_lanes, 0),
             sizeof(Lanes) * dim * dim * (mesh_.is_affine ? 1 : Gradients::n_points));
    if (!uses_modes())
      prefetch(&mesh_.weights[mesh_.point_index(index * n_lanes, 0) * n_lanes],
               sizeof(Lanes) * Gradients::n_points);
    batches_[index].nodes.prefetch(displacement.data());
  }
  [[gnu::always_inline]] static void prefetch_response(int index, const CellResponse& response) {
    const std::size_t first = static_cast<std::size_t>(index) * n_lanes;
    prefetch(&response.degraded_forces[first * n_unknowns], sizeof(NodalLanes));
    prefetch(&response.degraded_energy[first], sizeof(Lanes));
    prefetch(&response.driving_energy[first], sizeof(Lanes));
    if constexpr (!Split::is_linear) {
      prefetch(&response.kept_forces[first * n_unknowns], sizeof(NodalLanes));
      prefetch(&response.kept_energy[first], sizeof(Lanes));
      prefetch(&response.branch[first], sizeof(Lanes));
    }
  }

  /// Where g comes from, and where an explicit step puts the forces.
  struct Scatter {
    const double* degradation;
    double sign;
    double* forces;
  };

  /// See Parallelotope. It gives no driving fall.
  static constexpr bool has_modes =
      !Gradients::is_simplex && Split::is_linear && !has_driving_fall<Split>;
  bool uses_modes() const { return has_modes && mesh_.is_affine && inputs.free_strains.empty(); }

  /// `bytes` is the width of the registers. One that `scatters` adds its forces to the nodes at
  /// once, as an explicit step wants, and does not store them by cell.
  template <int bytes, bool scatters = false>
  void respond_in_batch(int index, const double* displacement, CellResponse& response,
                        Scatter scatter) const {
    const Batch& batch = batches_[index];
    NodalLanes u;
    batch.nodes.template gather<bytes>(displacement, u);
    if constexpr (has_modes)
      if (uses_modes() && !batch.averages)
        return respond_in_parallelotopes<scatters>(batch, index * n_lanes, u, response, scatter);
    respond_at_points<bytes, scatters>(batch, index * n_lanes, u, response, scatter);
  }

  /// What every law has.
  template <bool scatters>
  void hand_over(const Batch& batch, int first, const NodalLanes& forces, const Lanes& energy,
                 const Lanes& driving_energy, CellResponse& response, Scatter scatter) const {
#pragma omp simd
    for (int lane = 0; lane < n_lanes; ++lane)
      response.driving_energy[first + lane] = driving_energy[lane];
    if constexpr (scatters)
      return batch.nodes.add(forces, mesh_.cells.n_local() - first, scatter.forces);
    batch.nodes.store_by_cell(
        forces, &response.degraded_forces[static_cast<std::size_t>(first) * n_unknowns]);
    std::copy_n(energy.begin(), n_lanes, &response.degraded_energy[first]);
  }

  /// The short way for a linear law, in cells whose strain is a sum of a few modes.
  template <bool scatters>
  void respond_in_parallelotopes(const Batch& batch, int first, NodalLanes& u,
                                 CellResponse& response, Scatter scatter) const {
    using Cell = Parallelotope<dim>;
    NodalLanes forces;
    Lanes energy;
    Lanes driving_energy;
    strains_.to_vertices(first, u);
    const double* const inverse = &mesh_.inverse_jacobians[mesh_.jacobian_index(first, 0)];
#pragma GCC unroll 1
    for (int lane = 0; lane < n_lanes; ++lane) {
      const auto law = [&](const Symmetric<dim>& strain) {
        return batch.laws[lane].template stress<dim>(strain, {batch.lambda[lane], batch.mu[lane]});
      };
      Cell cell(inverse, lane);
      typename Cell::Modes strain = cell.strain(u);
      typename Cell::Modes stress;
      Symmetric<dim> works;
#pragma GCC unroll 7
      for (int mode = 0; mode < Cell::n_modes; ++mode) {
        SplitStress<dim> split = law(strain[mode]);
#pragma GCC unroll 6
        for (int i = 0; i < n_components<dim>; ++i) {
          stress[mode][i] = split.degraded[i];
          const double work = split.degraded[i] * strain[mode][i];
          works[i] = mode == 0 ? work : works[i] + work;
        }
      }
      double density = trace<dim>(works) / 2;
#pragma GCC unroll 3
      for (int i = dim; i < n_components<dim>; ++i) density += works[i];
      const double volume = 1 / batch.inverse_volume[lane];
      cell.integrate(stress,
                     scatters ? scatter.sign * scatter.degradation[first + lane] * volume : volume,
                     forces);
      energy[lane] = volume * density;
      if constexpr (!drives_with_energy<Split>) {
        density = 0;
        auto at_points = Cell::at_points(strain);
#pragma GCC unroll 8
        for (int q = 0; q < n_nodes; ++q) density += law(at_points[q]).driving_energy / n_nodes;
      }
      driving_energy[lane] = density;
    }
    strains_.to_nodes(first, forces);
    hand_over<scatters>(batch, first, forces, energy, driving_energy, response, scatter);
  }

  /// The integrals over each cell of a batch. With floats among them, GCC takes all lanes at once,
  /// so the square roots of several registers overlap.
  template <int bytes>
  struct Integrals {
    using Branch = std::conditional_t<(dim == 3 && bytes < sizeof(Lanes)), float, double>;
    Lanes degraded_energy{};
    Lanes kept_energy{};
    Lanes driving_energy{};
    Lanes driving_fall{};
    std::array<Branch, n_lanes> branch{};
  };

  template <typename Sums>
  [[gnu::always_inline]] void thin(const Batch& batch, int first, const double* weight,
                                   const TensorLanes& strain, const double* degradation,
                                   Lanes& lambda, Sums& sums) const {
    Lanes g;
    for (int lane = 0; lane < n_lanes; ++lane) {
      const int cell = std::min(first + lane, mesh_.cells.n_local() - 1);
      g[lane] = is_open(cell) ? 1 : degradation[cell];
    }
#pragma GCC unroll 1
    for (int lane = 0; lane < n_lanes; ++lane) {
      auto thinned = Split::thinned(strain[0][lane] + strain[1][lane],
                                    {lambda[lane], batch.mu[lane]}, g[lane]);
      lambda[lane] = thinned.lambda;
      sums.driving_energy[lane] +=
          weight[lane] * batch.inverse_volume[lane] * thinned.degraded_energy;
      sums.degraded_energy[lane] += weight[lane] * thinned.degraded_energy;
      sums.kept_energy[lane] += weight[lane] * thinned.kept_energy;
    }
  }

  /// Runs the law at point `q` of all cells, and gives both stresses times the point's weight. An
  /// explicit step needs only their sum, and gets it as the degraded one.
  template <int bytes, bool scatters>
  [[gnu::always_inline]] void apply_law(const Batch& batch, int first, int q, const double* weight,
                                        const TensorLanes& strain, Scatter scatter,
                                        TensorLanes& degraded, TensorLanes& kept,
                                        Integrals<bytes>& sums) const {
    Lanes lambda = batch.lambda;
    if constexpr (may_thin)
      if (thins()) thin(batch, first, weight, strain, scatter.degradation, lambda, sums);
#pragma GCC unroll 1
    for (int lane = 0; lane < n_lanes; ++lane) {
      Symmetric<dim> e;
#pragma GCC unroll 6
      for (int i = 0; i < n_components<dim>; ++i) e[i] = strain[i][lane];
      const SplitStress<dim> split =
          batch.laws[lane].template stress<dim>(e, {lambda[lane], batch.mu[lane]});
#pragma GCC unroll 6
      for (int i = 0; i < n_components<dim>; ++i) {
        double stress = split.degraded[i];
        if constexpr (scatters)
          stress = scatter.sign * (scatter.degradation[first + lane] * stress + split.kept[i]);
        degraded[i][lane] = weight[lane] * stress;
        kept[i][lane] = weight[lane] * split.kept[i];
      }
      const double share = weight[lane] * batch.inverse_volume[lane];
      sums.driving_energy[lane] += share * split.driving_energy;
      if constexpr (has_driving_fall<Split>)
        sums.driving_fall[lane] +=
            share * batch.laws[lane].template driving_fall<dim>(split.degraded);
      sums.degraded_energy[lane] += weight[lane] / 2 * contract<dim>(split.degraded, e);
      sums.kept_energy[lane] += weight[lane] / 2 * contract<dim>(split.kept, e);
      sums.branch[lane] +=
          static_cast<typename Integrals<bytes>::Branch>(branch_weight(q) * split.branch);
    }
  }

  /// The general way: from the displacement to the strain at each point, through the law, and from
  /// the stresses back to the nodes.
  template <int bytes, bool scatters>
  void respond_at_points(const Batch& batch, int first, NodalLanes& u, CellResponse& response,
                         Scatter scatter) const {
    constexpr bool keeps = !Split::is_linear && !scatters;
    const bool averages = !Gradients::is_simplex && batch.averages;
    using Mean = MeanDilatation<dim, n_nodes>;
    Mean mean;
    if (averages) mean.start(mesh_, first, &averages_[first], batch.inverse_volume, u);
    typename Strains::Slopes slopes;
    strains_.differentiate(first, u, slopes);

    Integrals<bytes> sums;
    typename Strains::Slopes degraded_fluxes;
    typename Strains::Slopes kept_fluxes;
#pragma GCC unroll 4
    for (int q = 0; q < Gradients::n_points; ++q) {
      const double* const weight = &mesh_.weights[mesh_.point_index(first, q) * n_lanes];
      TensorLanes strain;
      strains_.strain_at(first, q, slopes, strain);
      if (averages) mean.adjust(strain);
      if (!scatters && !inputs.free_strains.empty())
        sums.degraded_energy = take_free_strain(first, weight, strain, sums.degraded_energy);
      TensorLanes degraded;
      TensorLanes kept;
      apply_law<bytes, scatters>(batch, first, q, weight, strain, scatter, degraded, kept, sums);
      if (averages) mean.collect(Mean::degraded, degraded);
      if (averages && keeps) mean.collect(Mean::kept, kept);
      strains_.add_stress(first, q, degraded, degraded_fluxes);
      if constexpr (keeps) strains_.add_stress(first, q, kept, kept_fluxes);
    }

    NodalLanes forces;
    strains_.integrate(first, degraded_fluxes, forces);
    if (averages) mean.add_forces(Mean::degraded, forces);
    hand_over<scatters>(batch, first, forces, sums.degraded_energy, sums.driving_energy, response,
                        scatter);
    if constexpr (has_driving_fall<Split>)
      std::copy_n(sums.driving_fall.begin(), n_lanes, &response.driving_fall[first]);
    if constexpr (keeps) {
      strains_.integrate(first, kept_fluxes, forces);
      if (averages) mean.add_forces(Mean::kept, forces);
      batch.nodes.store_by_cell(
          forces, &response.kept_forces[static_cast<std::size_t>(first) * n_unknowns]);
      std::copy_n(sums.kept_energy.begin(), n_lanes, &response.kept_energy[first]);
      std::copy_n(sums.branch.begin(), n_lanes, &response.branch[first]);
    }
  }

  /// g C+ + C-, where C+ + C- is the elastic modulus.
  Modulus<dim> tangent(int cell, const typename Gradients::OfCell& gradient,
                       const typename Gradients::OfCell* swelling, const CellState& state) const {
    const double g = state.degradation;
    if constexpr (std::is_same_v<Split, AnisotropicElasticity>) {
      Modulus<dim> modulus = law(cell).template tangent<dim>({}, {});
      for (Symmetric<dim>& row : modulus)
        for (double& entry : row) entry *= g;
      return modulus;
    }
    if (Split::is_linear || state.is_open)
      return elastic_modulus<dim>({g * lame_in_plane(cell, {}, 1).lambda, g * lame(cell).mu});
    const double* const u = state.displacements;
    Symmetric<dim> strain{};
    for (int a = 0; a < n_nodes; ++a)
      for (int i = 0; i < dim; ++i)
        for (int j = 0; j < dim; ++j)
          strain[component<dim>(i, j)] += (i == j ? 1 : 0.5) * u[a * dim + i] * gradient[j][a];
    for (int k = 0; swelling != nullptr && k < n_unknowns; ++k)
      for (int i = 0; i < dim; ++i) strain[i] += u[k] * (*swelling)[k % dim][k / dim];
    for (int i = 0; i < dim && state.free_strain != 0; ++i)
      strain[i] -= (1 + restraint(lame(cell))) * state.free_strain;
    const Lame constants = lame_in_plane(cell, strain, g);
    Modulus<dim> modulus = elastic_modulus<dim>(constants);
    const Modulus<dim> degraded = law(cell).template tangent<dim>(strain, constants);
    for (int i = 0; i < n_components<dim>; ++i)
      for (int j = 0; j < n_components<dim>; ++j)
        modulus[i][j] = (modulus[i][j] - degraded[i][j]) + g * degraded[i][j];
    return modulus;
  }

  const Mesh& mesh_;
  bool plane_stress_;
  std::vector<Batch> batches_;
  std::vector<char> averages_;  ///< for each cell, whether it takes its mean dilatation
  Strains strains_;
  StiffnessAssembly<dim, n_nodes> assembly_;
};

}  // namespace fissura
