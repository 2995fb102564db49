#include <algorithm>

#include "fissura/phase_field/space.h"

namespace fissura {
namespace {

double mass(const Mesh& mesh, int cell, int a, int b) {
  if (mesh.points_per_cell == 1)
    return mesh.volumes[cell] * (a == b ? 2 : 1) / ((mesh.dim + 1) * (mesh.dim + 2));
  double sum = 0;
  for (int q = 0; q < mesh.points_per_cell; ++q)
    sum += mesh.weight(cell, q) * mesh.shape_value(cell, q, a) * mesh.shape_value(cell, q, b);
  return sum;
}

}  // namespace

PhaseFieldSpace make_finite_element_space(const Mesh& mesh, const CrackDensity& density,
                                          const CellMaterials& materials,
                                          const std::vector<HeldPhaseField>& held,
                                          bool keeps_terms) {
  const int width = mesh.nodes_per_cell;
  PhaseFieldSpace space;
  space.keeps_terms = keeps_terms;
  space.partition = std::make_unique<Partition>(mesh.nodes);
  space.positions = mesh.positions;
  space.width = width;
  space.unknowns = mesh.cell_nodes;
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell)
    for (int a = 0; a < width; ++a) {
      double& weight = space.centroid_weights.emplace_back();
      for (int q = 0; q < mesh.points_per_cell; ++q)
        weight += mesh.weight(cell, q) * mesh.shape_value(cell, q, a) / mesh.volumes[cell];
    }
  space.matrix =
      std::make_unique<SparseMatrix>(*space.partition, 1, [&](int node, std::vector<int>& coupled) {
        for (const int place : mesh.cells_at_node[node])
          for (int b = 0; b < width; ++b) coupled.push_back(mesh.node(place / width, b));
      });
  space.diffusion.resize(space.matrix->values.size());

  const auto gradient = [&](int cell, int q, int a) {
    const auto& toughness = materials[cell].directional_toughness;
    return toughness ? toughness->stretch(mesh.gradient(cell, q, a)) : mesh.gradient(cell, q, a);
  };
  const int n_owned = mesh.nodes.n_owned();
#pragma omp parallel for if (!keeps_terms)
  for (int node = 0; node < n_owned; ++node) {
    if (mesh.cells_at_node.start[node] == mesh.cells_at_node.start[node + 1])
      space.diffusion[space.matrix->position(node, node)] = 1;  // a hanging vertex
    for (const int place : mesh.cells_at_node[node]) {
      const int cell = place / width;
      const int a = place % width;
      std::array<double, 8> laplace{};
      for (int q = 0; q < mesh.points_per_cell; ++q) {
        const Point own = mesh.weight(cell, q) * gradient(cell, q, a);
        for (int b = 0; b < width; ++b) laplace[b] += dot(own, gradient(cell, q, b));
      }
      for (int b = 0; b < width; ++b) {
        // What the centroid rule misses of AT2's phi^2, which so gets its consistent mass matrix.
        const double missed = mass(mesh, cell, a, b) - mesh.volumes[cell] *
                                                           space.centroid_weights[place] *
                                                           space.centroid_weights[cell * width + b];
        space.add(
            node, mesh.node(cell, b),
            density.diffusivity(materials[cell]) * laplace[b] +
                std::max(0.0, density.curvature()) * density.resistance(materials[cell]) * missed,
            {cell});
      }
    }
  }

  for (const auto& [boundary, selection] : held)
    for (const int node : selection.nodes)
      if (node < n_owned)
        space.prescribed.push_back({node, 0, mesh.positions[node], &boundary->value});
  return space;
}

}  // namespace fissura
