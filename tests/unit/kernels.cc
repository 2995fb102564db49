// The cell loops against a plain assembly with deal.II's FEValues, as in its tutorial.
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/tria.h>
#include <gtest/gtest.h>

#include "fissura/base/text.h"
#include "fissura/mechanics/body_response.h"
#include "meshes.h"

namespace fissura {
namespace {

const Material test_material = {2.5, 0.25, 1, 1};  // lambda = mu = 1

/// A box whose nodes are moved about, so that no two cells are alike and none is affine.
CoarseMesh crooked_box(int dim, bool of_simplices) {
  FileMesh file = make_box({}, {1, 1, dim - 2.0}, std::vector<int>(dim, 3));
  file.groups.clear();
  file.elements.erase(std::remove_if(file.elements.begin(), file.elements.end(),
                                     [&](const Element& one) { return one.dim() < dim; }),
                      file.elements.end());
  if (of_simplices && dim == 2) split_quadrilaterals(file.elements, file.nodes);
  if (of_simplices && dim == 3) simplify_shapes(file, true);
  for (Point& p : file.nodes) {
    const double phase = 7 * p[0] + 11 * p[1] + 17 * p[2];
    for (int i = 0; i < dim; ++i) p[i] += 0.04 * std::sin(phase + i);
  }
  std::vector<std::string> notes;
  return share_out(make_whole_mesh(file, 0, notes), false);
}

/// The two parts of the stress. Miehe's split takes deal.II's eigenvectors.
template <int dim>
std::array<dealii::SymmetricTensor<2, dim>, 2> stress_parts(
    const dealii::SymmetricTensor<2, dim>& strain, bool is_split) {
  const auto identity = dealii::unit_symmetric_tensor<dim>();
  const dealii::SymmetricTensor<2, dim> whole = trace(strain) * identity + 2 * strain;
  dealii::SymmetricTensor<2, dim> tensile = std::max(0.0, trace(strain)) * identity;
  for (const auto& [value, axis] :
       eigenvectors(strain, dealii::SymmetricTensorEigenvectorMethod::jacobi))
    tensile += 2 * std::max(0.0, value) * symmetrize(outer_product(axis, axis));
  return {is_split ? tensile : whole, is_split ? whole - tensile : 0.0 * whole};
}

struct PlainAssembly {
  Vector forces;  ///< of the local nodes, with g times the degraded stress
  Vector degraded_energy;
  Vector kept_energy;
};

template <int dim>
PlainAssembly assemble_plainly(const Mesh& mesh, const Vector& u, const Vector& g, bool is_split) {
  using namespace dealii;
  const bool is_simplex = mesh.nodes_per_cell == dim + 1;
  const FESystem<dim> element =
      is_simplex ? FESystem<dim>(FE_SimplexP<dim>(1), dim) : FESystem<dim>(FE_Q<dim>(1), dim);
  const ReferenceCell reference = element.reference_cell();
  const FEValuesExtractors::Vector displacement(0);
  PlainAssembly result{Vector(u.size()), Vector(g.size()), Vector(g.size())};
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
    std::vector<dealii::Point<dim>> corners(mesh.nodes_per_cell);
    CellData<dim> vertices(mesh.nodes_per_cell);
    for (int v = 0; v < mesh.nodes_per_cell; ++v) {
      vertices.vertices[v] = v;
      for (int i = 0; i < dim; ++i) corners[v][i] = mesh.positions[mesh.vertex(cell, v)][i];
    }
    Triangulation<dim> one_cell;
    one_cell.create_triangulation(corners, {vertices}, {});
    FEValues<dim> values(reference.get_default_linear_mapping<dim>(), element,
                         reference.get_gauss_type_quadrature<dim>(2),
                         update_gradients | update_JxW_values);
    values.reinit(one_cell.begin_active());
    const auto row = [&](unsigned k) {
      const auto [direction, node] = element.system_to_component_index(k);
      return dim * mesh.node(cell, static_cast<int>(node)) + direction;
    };
    for (const unsigned q : values.quadrature_point_indices()) {
      SymmetricTensor<2, dim> strain;
      for (const unsigned k : values.dof_indices())
        strain += u[row(k)] * values[displacement].symmetric_gradient(k, q);
      const auto [degraded, kept] = stress_parts(strain, is_split);
      result.degraded_energy[cell] += degraded * strain / 2 * values.JxW(q);
      result.kept_energy[cell] += kept * strain / 2 * values.JxW(q);
      for (const unsigned k : values.dof_indices())
        result.forces[row(k)] += (g[cell] * degraded + kept) *
                                 values[displacement].symmetric_gradient(k, q) * values.JxW(q);
    }
  }
  return result;
}

/// A displacement without any smoothness, which is the same on all ranks.
Vector rough_displacement(const Mesh& mesh, double seed) {
  Vector u;
  for (const Point& p : mesh.positions)
    for (int i = 0; i < mesh.dim; ++i) u.push_back(std::sin(seed * (norm(p) + p[i]) + i));
  return u;
}

template <int dim>
void compare_with_fe_values(bool of_simplices, bool is_split, bool is_plain) {
  SCOPED_TRACE(text(dim, "D", of_simplices ? ", simplices" : "", is_split ? ", spectral" : "",
                    is_plain ? ", plain kernels" : ", fast kernels"));
  const CoarseMesh coarse = crooked_box(dim, of_simplices);
  const Mesh mesh = make_forest(coarse, 0)->build_mesh();
  ASSERT_EQ(mesh.nodes_per_cell, of_simplices ? dim + 1 : 1 << dim);
  const CellMaterials materials{{test_material}, std::vector<int>(mesh.cells.n_local())};
  ElasticModel model =
      problem_with({is_split ? "Model/Energy split=spectral" : "Model/Energy split=none"})
          .elasticity;
  if (is_plain) model.state = {{"unused", Place::point}};
  SparseMatrix matrix(mesh.nodes, dim, [&](int node, std::vector<int>& coupled) {
    for (const int place : mesh.cells_at_node[node])
      for (int b = 0; b < mesh.nodes_per_cell; ++b)
        coupled.push_back(mesh.node(place / mesh.nodes_per_cell, b));
  });
  const MechanicalLoading loading;
  const Loads loads(loading, coarse, mesh);
  const BodyResponse body(mesh, coarse, model, materials, loading, loads, matrix, false);
  ASSERT_EQ(body.kernels->is_plain(), is_plain);
  const CellInputs inputs{{}, Vector(mesh.weights.size())};
  body.kernels->inputs.states = inputs.states;

  const Vector u = rough_displacement(mesh, 40);
  CellStates states;
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
    states.degradation.push_back(0.55 + 0.45 * std::sin(30 * norm(mesh.centroids[cell])));
    for (int k = 0; k < dim * mesh.nodes_per_cell; ++k)
      states.displacements.push_back(u[dim * mesh.node(cell, k / dim) + k % dim]);
  }
  const Vector& g = states.degradation;
  const PlainAssembly expected = assemble_plainly<dim>(mesh, u, g, is_split);

  const CellResponse found = body.response_in(u, g, inputs);
  Vector forces(u.size());
  for (int cell = 0, place = 0; cell < mesh.cells.n_local(); ++cell) {
    EXPECT_NEAR(found.degraded_energy[cell], expected.degraded_energy[cell], 1e-9);
    EXPECT_NEAR(is_split ? found.kept_energy[cell] : 0, expected.kept_energy[cell], 1e-9);
    EXPECT_NEAR(found.driving_energy[cell] * mesh.volumes[cell], expected.degraded_energy[cell],
                1e-9);
    for (int k = 0; k < dim * mesh.nodes_per_cell; ++k, ++place)
      forces[dim * mesh.node(cell, k / dim) + k % dim] +=
          g[cell] * found.degraded_forces[place] + (is_split ? found.kept_forces[place] : 0);
  }
  EXPECT_LT(largest_difference(forces, expected.forces, matrix.n_rows()), 1e-9);

  // The matrix is the derivative of those forces, which central differences give.
  constexpr double length = 1e-6;
  Vector direction = rough_displacement(mesh, 23);
  Vector derivative(u.size());
  for (const double sign : {1.0, -1.0}) {
    Vector moved = u;
    add(moved, sign * length, direction, matrix.n_columns());
    add(derivative, sign / (2 * length), assemble_plainly<dim>(mesh, moved, g, is_split).forces,
        matrix.n_columns());
  }
  body.kernels->assemble(states, {}, std::vector<char>(u.size()), matrix);
  matrix.multiply(direction, forces);
  EXPECT_LT(largest_difference(forces, derivative, matrix.n_rows()), 1e-6);
}

TEST(Kernels, EqualAPlainAssemblyForEachShapeOfCell) {
  for (const bool of_simplices : {false, true})
    for (const bool is_split : {false, true})
      for (const bool is_plain : {false, true}) {
        compare_with_fe_values<2>(of_simplices, is_split, is_plain);
        compare_with_fe_values<3>(of_simplices, is_split, is_plain);
      }
}

}  // namespace
}  // namespace fissura
