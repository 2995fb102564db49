#include "fissura/system/stored_fields.h"

#include "fissura/base/parallel.h"

namespace fissura {
namespace {

/// A hanging vertex has no unknown, so its value is interpolated.
double at_vertex(const Mesh& mesh, int cell, int v, const Vector& values, int width, int i) {
  if (!contains(mesh.topology[cell].hanging, v)) return values[width * mesh.node(cell, v) + i];
  double value = 0;
  for (int a = 0; a < mesh.nodes_per_cell; ++a)
    value += mesh.shape_value_at_vertex(cell, v, a) * values[width * mesh.node(cell, a) + i];
  return value;
}

/// For each local node, the last of the owned cells' vertices that lie at it, or -1. The owner of a
/// node owns a cell at it, so nothing has to be sent back.
std::vector<int> last_places(const Mesh& mesh) {
  std::vector<int> places(mesh.nodes.n_local(), -1);
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
    for (int v = 0; v < mesh.nodes_per_cell; ++v)
      if (!contains(mesh.topology[cell].hanging, v))
        places[mesh.node(cell, v)] = cell * mesh.nodes_per_cell + v;
  return places;
}

}  // namespace

CellRows pack(const Mesh& mesh, const FieldsToRead& fields) {
  CellRows rows{RowLayout(mesh.nodes_per_cell), {}};
  for (const auto& entry : fields) rows.layout.add(entry.field);
  const std::size_t row_width = rows.layout.width();
  grow(rows.values, row_width * mesh.cells.n_owned());
#pragma omp parallel for
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    double* row = rows.values.data() + row_width * cell;
    for (const auto& entry : fields) {
      const int width = entry.field.n_components;
      for (int i = 0; i < width; ++i) {
        if (entry.field.place == Place::cell) {
          *row++ = (*entry.values)[width * cell + i];
          continue;
        }
        for (int v = 0; v < mesh.nodes_per_cell; ++v)
          *row++ = entry.field.place == Place::node
                       ? at_vertex(mesh, cell, v, *entry.values, width, i)
                       : (*entry.values)[width * (mesh.nodes_per_cell * cell + v) + i];
      }
    }
  }
  return rows;
}

void unpack(const Mesh& mesh, const CellRows& rows, const FieldsToWrite& fields) {
  const std::size_t width = rows.layout.width();
  const std::vector<int> places = last_places(mesh);
  for (const auto& [field, values, complete] : fields) {
    const std::optional<int> start = rows.layout.start_of(field);
    if (!start) continue;
    const bool is_nodal = field.place == Place::node;
    const int per_cell = field.place == Place::cell ? 1 : mesh.nodes_per_cell;
    const int n = is_nodal ? mesh.nodes.n_local() : per_cell * mesh.cells.n_owned();
    const int n_components = field.n_components;
    Vector& target = *values;
#pragma omp parallel for
    for (int entity = 0; entity < n; ++entity)
      if (const int place = is_nodal ? places[entity] : entity; place >= 0)
        for (int i = 0; i < n_components; ++i)
          target[n_components * entity + i] =
              rows.values[place / per_cell * width + *start + i * per_cell + place % per_cell];
    if (complete)
      complete(*values);
    else
      partition_at(mesh, field.place).update_ghosts(*values, width_of(field, mesh));
  }
}

}  // namespace fissura
