#include "fissura/base/error.h"
#include "fissura/base/text.h"
#include "fissura/phase_field/face_unknowns.h"
#include "fissura/phase_field/space.h"

namespace fissura {
namespace {

/// A face's flux is T (phi_K - the mean of phi on the other side), shared equally among the cells
/// there. That derives from the energy T jump^2 / 2, so it is symmetric and conservative. At a
/// hanging face the mean of the fine centroids lies opposite the coarse one, which makes it exact
/// for linear fields on square and cubic grids.
template <typename Action>
void for_each_coupling(const InteriorFace& face, int n_owned, const Action& action) {
  const auto cell = [&](int i) { return i < 0 ? face.side.cell : face.others[i]; };
  const auto share = [&](int i) { return i < 0 ? 1.0 : -1.0 / face.n_others; };
  for (int i = -1; i < face.n_others; ++i)
    for (int j = -1; j < face.n_others && cell(i) < n_owned; ++j)
      action(cell(i), cell(j), share(i) * share(j));
}

std::unique_ptr<SparseMatrix> make_matrix(const Mesh& mesh, const FaceUnknowns& unknowns,
                                          const std::vector<char>& is_consistent,
                                          const Partition& partition) {
  std::vector<int> rows;
  std::vector<int> columns;
  const auto couple = [&](int row, int column) {
    rows.push_back(row);
    columns.push_back(column);
  };
  for (const InteriorFace& face : mesh.faces)
    if (!unknowns.has_unknown(face.side))
      for_each_coupling(face, mesh.cells.n_owned(), [&](int row, int cell, double /*share*/) {
        couple(row, unknowns.of_cell[cell]);
      });
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
    const std::vector<FaceUnknowns::Term> terms = unknowns.terms(cell);
    for (const FaceUnknowns::Term& term : terms) {
      couple(unknowns.of_cell[cell], term.unknown);
      couple(term.unknown, unknowns.of_cell[cell]);
      for (const FaceUnknowns::Term& other : terms)
        if (is_consistent[cell] != 0 || other.face == term.face)
          couple(term.unknown, other.unknown);
    }
  }
  const Incidence in_row(rows, partition.n_owned());
  return std::make_unique<SparseMatrix>(partition, 1, [&](int row, std::vector<int>& coupled) {
    for (const int k : in_row[row]) coupled.push_back(columns[k]);
  });
}

/// Adds the energy between a cell and those of its faces that have unknowns.
void add_face_terms(const Mesh& mesh, int cell, const FaceUnknowns& unknowns, bool is_consistent,
                    double diffusivity, const Material& material, PhaseFieldSpace& space) {
  const std::vector<FaceUnknowns::Term> terms = unknowns.terms(cell);
  if (terms.empty()) return;
  const auto add = [&](int row, int column, double value) {
    if (row < space.partition->n_owned()) space.add(row, column, value, {cell});
  };
  const FluxMatrix flux = flux_matrix(mesh, cell, material, is_consistent);
  const int centre = unknowns.of_cell[cell];
  for (const FaceUnknowns::Term& a : terms) {
    double sum = 0;
    for (const FaceUnknowns::Term& b : terms) {
      if (!is_consistent && a.face != b.face) continue;
      const double value = diffusivity * a.weight * b.weight * flux[a.face][b.face];
      add(a.unknown, b.unknown, value);
      sum += value;
    }
    add(a.unknown, centre, -sum);
    add(centre, a.unknown, -sum);
    add(centre, centre, sum);
  }
}

std::vector<CellFace> find_sites(const Mesh& mesh, const FaceUnknowns& unknowns) {
  std::vector<CellFace> sites(unknowns.partition.n_local());
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
    sites[unknowns.of_cell[cell]] = {cell, -1};
    for (const FaceUnknowns::Term& term : unknowns.terms(cell))
      sites[term.unknown] = {cell, term.face};
  }
  return sites;
}

}  // namespace

PhaseFieldSpace make_finite_volume_space(const Mesh& mesh, const CrackDensity& density,
                                         const CellMaterials& materials,
                                         const std::vector<HeldPhaseField>& held, Flux flux,
                                         bool keeps_terms) {
  return make_finite_volume_space(
      mesh, [&](int cell) { return density.diffusivity(materials[cell]); }, materials, held, flux,
      keeps_terms);
}

PhaseFieldSpace make_finite_volume_space(const Mesh& mesh,
                                         const std::function<double(int cell)>& diffusivity,
                                         const CellMaterials& materials,
                                         const std::vector<HeldPhaseField>& held, Flux flux,
                                         bool keeps_terms) {
  const int n_cells = mesh.cells.n_owned();
  std::vector<int> held_nodes;
  for (const auto& [boundary, selection] : held)
    held_nodes.insert(held_nodes.end(), selection.nodes.begin(), selection.nodes.end());
  const std::vector<char> is_consistent = consistent_cells(flux, mesh, materials, held_nodes);
  const FaceUnknowns unknowns(mesh, is_consistent);
  PhaseFieldSpace space;
  space.keeps_terms = keeps_terms;
  space.partition = std::make_unique<Partition>(unknowns.partition);
  space.positions.assign(mesh.centroids.begin(), mesh.centroids.begin() + n_cells);
  for (const CellFace& side : unknowns.owned_faces) {
    space.cells_of_face_unknowns.push_back(side.cell);
    space.positions.push_back(mesh.face_geometry(side).centre);
  }
  space.positions.resize(space.partition->n_local());
  space.partition->update_ghosts(space.positions);
  space.unknowns = unknowns.of_cell;
  space.has_nodal_space =
      traits(mesh.shape).is_simplex() && space.partition->n_global() > 2 * mesh.cells.n_global();
  if (space.has_nodal_space) space.sites = find_sites(mesh, unknowns);
  space.centroid_weights.assign(mesh.cells.n_local(), 1);
  space.matrix = make_matrix(mesh, unknowns, is_consistent, *space.partition);
  space.diffusion.resize(space.matrix->values.size());

  const auto resistance = [&](int cell, const Point& from, const FaceGeometry& face) {
    const double depth = mesh.depth.at(face.centre[0] > 0 ? face.centre : 0.5 * from);
    return norm(from - face.centre) / (face.area * depth * diffusivity(cell));
  };
  for (const InteriorFace& face : mesh.faces) {
    if (unknowns.has_unknown(face.side)) continue;
    const FaceGeometry geometry = mesh.face_geometry(face.side);
    Point opposite;
    for (int i = 0; i < face.n_others; ++i)
      opposite = opposite + (1.0 / face.n_others) * mesh.centroids[face.others[i]];
    // The harmonic transmissibility A / (d / (Gc l) + d' / (Gc' l')).
    const double beyond = resistance(
        face.others[0], mesh.periodicity.image_near(opposite, geometry.centre), geometry);
    const double transmissibility =
        1 / (resistance(face.side.cell, mesh.centroids[face.side.cell], geometry) + beyond);
    for_each_coupling(face, n_cells, [&](int row, int cell, double share) {
      space.add(row, unknowns.of_cell[cell], share * transmissibility,
                {face.side.cell, face.others[0], static_cast<float>(beyond * transmissibility)});
    });
  }
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell)
    add_face_terms(mesh, cell, unknowns, is_consistent[cell] != 0, diffusivity(cell),
                   materials[cell], space);

  for (const auto& [boundary, selection] : held) {
    const Expression* const value = &boundary->value;
    const bool is_on_nodes = selection.dim < mesh.dim - 1;
    if (is_on_nodes &&
        (value->uses("t") || value->uses_position() || (*value)({}, 0) >= broken_phase_field))
      throw InputError(value->place(),
                       "finite volumes take a crack or a formula on faces or regions, and " +
                           quoted(boundary->location.name) +
                           " has neither. Name another group, or give a crack that the mesh does "
                           "not have under 'Initial cracks'.");
    const auto pin = [&](int unknown) {
      if (unknown < space.partition->n_owned())
        space.prescribed.push_back({unknown, 0, space.positions[unknown], value});
    };
    for (int place = 0; is_on_nodes && place < n_cells * mesh.nodes_per_cell; ++place)
      if (std::binary_search(selection.nodes.begin(), selection.nodes.end(),
                             mesh.cell_nodes[place]))
        pin(place / mesh.nodes_per_cell);
    for (const int cell : selection.cells) pin(unknowns.of_cell[cell]);
    for (const CellFace& side : selection.faces) {
      for (const FaceUnknowns::Term& term : unknowns.terms(side.cell))
        if (term.face == side.face) pin(term.unknown);
      if (side.cell >= n_cells || unknowns.has_unknown(side)) continue;
      const FaceGeometry geometry = mesh.face_geometry(side);
      const double transmissibility =
          1 / resistance(side.cell, mesh.centroids[side.cell], geometry);
      // On a face inside the body this leaves the flux across it, which is zero by symmetry.
      space.add(side.cell, side.cell, transmissibility, {side.cell});
      space.prescribed.push_back({side.cell, transmissibility, geometry.centre, value});
    }
  }
  return space;
}

}  // namespace fissura
