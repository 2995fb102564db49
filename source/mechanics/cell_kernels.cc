#include "fissura/mechanics/cell_kernels.h"

#include <algorithm>

#include "fissura/material/energy_split.h"

namespace fissura {
namespace {

using Lanes = std::array<double, n_lanes>;

template <int dim, int n_nodes, typename Split>
class Kernels : public CellKernels {
 public:
  Kernels(const Mesh& mesh, const MaterialModel& model, const CellMaterials& materials,
          const SparseMatrix& matrix)
      : mesh_(mesh), batches_(mesh.n_batches()) {
    for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
      Batch& batch = batches_[cell / n_lanes];
      const Lame lame = materials[cell].lame(model.plane_stress);
      batch.lambda[cell % n_lanes] = lame.lambda;
      batch.mu[cell % n_lanes] = lame.mu;
      batch.has_hanging_vertices |= mesh.hanging_pattern[cell] != 0;
      batch.inverse_volume[cell % n_lanes] = 1 / mesh.volumes[cell];
      for (int a = 0; a < n_nodes; ++a)
        batch.first_unknown[a][cell % n_lanes] = dim * mesh.node(cell, a);
    }
    offsets_.reserve(mesh.cells_at_node.places.size() * n_nodes);
    for (int node = 0; node < mesh.nodes.n_owned(); ++node)
      for (const int place : mesh.cells_at_node[node])
        for (int b = 0; b < n_nodes; ++b)
          offsets_.push_back(matrix.position(node, mesh.node(place / n_nodes, b)) -
                             matrix.row_start[node]);
  }

  bool is_linear() const override { return Split::is_linear; }

  void respond(const Vector& displacement, CellResponse& response) const override {
    const int n_batches = mesh_.n_batches();
#pragma omp parallel for
    for (int batch = 0; batch < n_batches; ++batch)
      respond_in_batch(batch, displacement.data(), response);
  }

  void assemble(const AssembledState& state, const std::vector<char>& is_fixed,
                SparseMatrix& matrix) const override {
    const int n = mesh_.nodes.n_owned();
    // Changed rows come in clusters, so the threads take turns in short runs.
#pragma omp parallel for schedule(static, 32)
    for (int node = 0; node < n; ++node)
      if (matrix.changed[node] != 0) assemble_rows(node, state, is_fixed, matrix);
  }

  Tensor stress(int cell, const Tensor& gradient, double degradation) const override {
    Symmetric<dim> strain;
    for (int i = 0; i < dim; ++i)
      for (int j = i; j < dim; ++j)
        strain[component<dim>(i, j)] = (gradient[i][j] + gradient[j][i]) / 2;
    const SplitStress<dim> split = Split::template stress<dim>(strain, lame(cell));
    Tensor stress;
    for (int i = 0; i < dim; ++i)
      for (int j = 0; j < dim; ++j)
        stress[i][j] =
            degradation * split.degraded[component<dim>(i, j)] + split.kept[component<dim>(i, j)];
    return stress;
  }

 private:
  static constexpr bool is_simplex = n_nodes == dim + 1;
  static constexpr int n_points = is_simplex ? 1 : n_nodes;
  static constexpr int n_unknowns = n_nodes * dim;
  using NodalLanes = std::array<Lanes, n_unknowns>;
  using TensorLanes = std::array<Lanes, n_components<dim>>;

  struct Batch {
    std::array<std::array<int, n_lanes>, n_nodes> first_unknown;
    Lanes lambda;
    Lanes mu;
    Lanes inverse_volume;
    bool has_hanging_vertices;
  };

  Lame lame(int cell) const {
    return {batches_[cell / n_lanes].lambda[cell % n_lanes],
            batches_[cell / n_lanes].mu[cell % n_lanes]};
  }
  const Lanes* inverse_jacobian(int cell, int q) const {
    return reinterpret_cast<const Lanes*>(mesh_.inverse_jacobians.data()) +
           mesh_.point_index(cell, q) * dim * dim;
  }

  /// The shape functions' gradients in a batch, from `slope(a, r, lane)` in the reference cell.
  template <typename Slope>
  static void map_gradients(const Lanes* inverse, const Slope& slope, NodalLanes& gradient) {
    for (int a = 0; a < n_nodes; ++a)
      for (int d = 0; d < dim; ++d) {
#pragma omp simd
        for (int lane = 0; lane < n_lanes; ++lane) {
          double sum = slope(a, 0, lane) * inverse[d][lane];
          for (int r = 1; r < dim; ++r) sum += slope(a, r, lane) * inverse[r * dim + d][lane];
          gradient[a * dim + d][lane] = sum;
        }
      }
  }

  void compute_gradients(int first, int q, NodalLanes& gradient) const {
    const Lanes* const inverse = inverse_jacobian(first, q);
    if constexpr (is_simplex) {
      std::copy_n(inverse, dim * dim, &gradient[dim]);
      for (int d = 0; d < dim; ++d)
        for (int lane = 0; lane < n_lanes; ++lane)
          gradient[d][lane] = -inverse[d][lane] - inverse[dim + d][lane] -
                              (dim == 3 ? inverse[2 * dim + d][lane] : 0);
    } else if (!batches_[first / n_lanes].has_hanging_vertices) {
      const std::array<Point, 8> slopes = mesh_.reference.gradients[q];
      map_gradients(
          inverse, [&](int a, int r, int /*lane*/) { return slopes[a][r]; }, gradient);
    } else {
      NodalLanes slopes;
      for (int lane = 0; lane < n_lanes; ++lane) {
        const auto& table = mesh_.reference_gradients[mesh_.hanging_pattern[first + lane]][q];
        for (int a = 0; a < n_nodes; ++a)
          for (int r = 0; r < dim; ++r) slopes[a * dim + r][lane] = table[a][r];
      }
      map_gradients(
          inverse, [&](int a, int r, int lane) { return slopes[a * dim + r][lane]; }, gradient);
    }
  }

  static void compute_strain(const NodalLanes& gradient, const NodalLanes& u, TensorLanes& strain) {
    for (int i = 0; i < dim; ++i)
      for (int j = i; j < dim; ++j) {
#pragma omp simd
        for (int lane = 0; lane < n_lanes; ++lane) {
          double sum = 0;
          for (int a = 0; a < n_nodes; ++a) {
            sum += u[a * dim + i][lane] * gradient[a * dim + j][lane];
            if (i != j) sum += u[a * dim + j][lane] * gradient[a * dim + i][lane];
          }
          strain[component<dim>(i, j)][lane] = i == j ? sum : sum / 2;
        }
      }
  }

  static void add_forces(const NodalLanes& gradient, const TensorLanes& stress,
                         NodalLanes& forces) {
    for (int a = 0; a < n_nodes; ++a)
      for (int i = 0; i < dim; ++i) {
#pragma omp simd
        for (int lane = 0; lane < n_lanes; ++lane)
          for (int j = 0; j < dim; ++j)
            forces[a * dim + i][lane] +=
                stress[component<dim>(i, j)][lane] * gradient[a * dim + j][lane];
      }
  }

  static void store_by_cell(const NodalLanes& forces, double* target) {
    for (int lane = 0; lane < n_lanes; ++lane)
      for (int i = 0; i < n_unknowns; ++i) *target++ = forces[i][lane];
  }

  [[gnu::flatten]] void respond_in_batch(int index, const double* displacement,
                                         CellResponse& response) const {
    const Batch& batch = batches_[index];
    const int first = index * n_lanes;
    NodalLanes u;
    for (int a = 0; a < n_nodes; ++a)
      for (int i = 0; i < dim; ++i)
        for (int lane = 0; lane < n_lanes; ++lane)
          u[a * dim + i][lane] = displacement[batch.first_unknown[a][lane] + i];

    NodalLanes degraded_forces{};
    NodalLanes kept_forces{};
    Lanes degraded_energy{};
    Lanes kept_energy{};
    Lanes driving_energy{};
    Lanes branch{};
    for (int q = 0; q < n_points; ++q) {
      const double* const weight = &mesh_.weights[mesh_.point_index(first, q) * n_lanes];
      TensorLanes strain;
      TensorLanes degraded;
      TensorLanes kept;
      NodalLanes gradient;
      compute_gradients(first, q, gradient);
      compute_strain(gradient, u, strain);
#pragma GCC unroll 1
      for (int lane = 0; lane < n_lanes; ++lane) {
        Symmetric<dim> e;
        for (int i = 0; i < n_components<dim>; ++i) e[i] = strain[i][lane];
        const SplitStress<dim> split =
            Split::template stress<dim>(e, {batch.lambda[lane], batch.mu[lane]});
        for (int i = 0; i < n_components<dim>; ++i) {
          degraded[i][lane] = weight[lane] * split.degraded[i];
          kept[i][lane] = weight[lane] * split.kept[i];
        }
        driving_energy[lane] += weight[lane] * batch.inverse_volume[lane] * split.driving_energy;
        degraded_energy[lane] += weight[lane] / 2 * contract<dim>(split.degraded, e);
        kept_energy[lane] += weight[lane] / 2 * contract<dim>(split.kept, e);
        branch[lane] = 2 * branch[lane] + split.branch;
      }
      add_forces(gradient, degraded, degraded_forces);
      if constexpr (!Split::is_linear) add_forces(gradient, kept, kept_forces);
    }

    store_by_cell(degraded_forces,
                  &response.degraded_forces[static_cast<std::size_t>(first) * n_unknowns]);
    std::copy_n(degraded_energy.begin(), n_lanes, &response.degraded_energy[first]);
    std::copy_n(driving_energy.begin(), n_lanes, &response.driving_energy[first]);
    if constexpr (!Split::is_linear) {
      store_by_cell(kept_forces,
                    &response.kept_forces[static_cast<std::size_t>(first) * n_unknowns]);
      std::copy_n(kept_energy.begin(), n_lanes, &response.kept_energy[first]);
      std::copy_n(branch.begin(), n_lanes, &response.branch[first]);
    }
  }

  /// g C+ + C-, where C+ + C- is the elastic modulus.
  Modulus<dim> tangent(int cell, const std::array<double, n_unknowns>& gradient,
                       const AssembledState& state) const {
    const double g = state.degradation[cell];
    if constexpr (Split::is_linear)
      return elastic_modulus<dim>({g * lame(cell).lambda, g * lame(cell).mu});
    const double* const u = &state.displacements[static_cast<std::size_t>(cell) * n_unknowns];
    Symmetric<dim> strain{};
    for (int a = 0; a < n_nodes; ++a)
      for (int i = 0; i < dim; ++i)
        for (int j = 0; j < dim; ++j)
          strain[component<dim>(i, j)] +=
              (i == j ? 1 : 0.5) * u[a * dim + i] * gradient[a * dim + j];
    Modulus<dim> modulus = elastic_modulus<dim>(lame(cell));
    const Modulus<dim> degraded = Split::template tangent<dim>(strain, lame(cell));
    for (int i = 0; i < n_components<dim>; ++i)
      for (int j = 0; j < n_components<dim>; ++j)
        modulus[i][j] = (modulus[i][j] - degraded[i][j]) + g * degraded[i][j];
    return modulus;
  }

  /// K_ai,bk = sum of weight dN_a/dx_j C_ijkl dN_b/dx_l over the points, for one node a.
  std::array<std::array<double, n_unknowns>, dim> stiffness_rows(
      int cell, int a, const AssembledState& state) const {
    std::array<std::array<double, n_unknowns>, dim> rows{};
    for (int q = 0; q < n_points; ++q) {
      const auto& slopes = mesh_.reference_gradients[mesh_.hanging_pattern[cell]][q];
      std::array<double, n_unknowns> gradient{};
      for (int b = 0; b < n_nodes; ++b)
        for (int r = 0; r < dim; ++r)
          for (int d = 0; d < dim; ++d)
            gradient[b * dim + d] +=
                slopes[b][r] * inverse_jacobian(cell, q)[r * dim + d][cell % n_lanes];
      const Modulus<dim> modulus = tangent(cell, gradient, state);
      for (int i = 0; i < dim; ++i) {
        Symmetric<dim> traction{};
        for (int j = 0; j < dim; ++j)
          for (int kl = 0; kl < n_components<dim>; ++kl)
            traction[kl] +=
                mesh_.weight(cell, q) * gradient[a * dim + j] * modulus[component<dim>(i, j)][kl];
        for (int b = 0; b < n_nodes; ++b)
          for (int k = 0; k < dim; ++k)
            for (int l = 0; l < dim; ++l)
              rows[i][b * dim + k] += traction[component<dim>(k, l)] * gradient[b * dim + l];
      }
    }
    return rows;
  }

  void assemble_rows(int node, const AssembledState& state, const std::vector<char>& is_fixed,
                     SparseMatrix& matrix) const {
    const int first_row = dim * node;
    const int* const neighbours = &matrix.columns[matrix.row_start[node]];
    const int length = matrix.row_length(node);
    double* const values = &matrix.values[matrix.first_value(node)];
    std::fill_n(values, dim * length, 0.0);
    const int* offset =
        offsets_.data() + static_cast<std::size_t>(mesh_.cells_at_node.start[node]) * n_nodes;
    for (const int place : mesh_.cells_at_node[node]) {
      const auto rows = stiffness_rows(place / n_nodes, place % n_nodes, state);
      for (int b = 0; b < n_nodes; ++b, ++offset)
        for (int i = 0; i < dim; ++i)
          for (int k = 0; k < dim; ++k)
            values[i * length + dim * *offset + k] += rows[i][b * dim + k];
    }
    for (int i = 0; i < dim; ++i)
      for (int k = 0; k < length; ++k) {
        const int column = dim * neighbours[k / dim] + k % dim;
        double& value = values[i * length + k];
        if (column != first_row + i && (is_fixed[column] | is_fixed[first_row + i]) != 0) value = 0;
        if (column == first_row + i && length == dim) value = 1;  // a hanging vertex
      }
  }

  const Mesh& mesh_;
  std::vector<Batch> batches_;
  std::vector<int>
      offsets_;  ///< for each entry of cells_at_node, where the cell's nodes stand in the row
};

}  // namespace

std::unique_ptr<CellKernels> make_cell_kernels(const Mesh& mesh, const MaterialModel& model,
                                               const CellMaterials& materials,
                                               const SparseMatrix& matrix) {
  std::unique_ptr<CellKernels> kernels;
  with_energy_split(model, [&](auto split) {
    using Split = decltype(split);
    switch (mesh.shape) {
      case Shape::triangle:
        kernels = std::make_unique<Kernels<2, 3, Split>>(mesh, model, materials, matrix);
        break;
      case Shape::quadrilateral:
        kernels = std::make_unique<Kernels<2, 4, Split>>(mesh, model, materials, matrix);
        break;
      case Shape::tetrahedron:
        kernels = std::make_unique<Kernels<3, 4, Split>>(mesh, model, materials, matrix);
        break;
      default:
        kernels = std::make_unique<Kernels<3, 8, Split>>(mesh, model, materials, matrix);
        break;
    }
  });
  return kernels;
}

}  // namespace fissura
