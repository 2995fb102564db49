#include "fissura/system/stored_fields.h"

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

/// The owner of a node owns a cell at it, so nothing has to be sent back.
void read_cell(const Mesh& mesh, int cell, const double* row, const StoredField& field,
               Vector& values) {
  const int width = field.n_components;
  for (int i = 0; i < width; ++i) {
    if (field.place == Place::cell) {
      values[width * cell + i] = *row++;
      continue;
    }
    for (int v = 0; v < mesh.nodes_per_cell; ++v, ++row)
      if (!contains(mesh.topology[cell].hanging, v)) values[width * mesh.node(cell, v) + i] = *row;
  }
}

}  // namespace

CellRows pack(const Mesh& mesh, const FieldsToRead& fields) {
  CellRows rows{RowLayout(mesh.nodes_per_cell), {}};
  for (const auto& entry : fields) rows.layout.add(entry.field);
  rows.values.reserve(static_cast<std::size_t>(rows.layout.width()) * mesh.cells.n_owned());
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
    for (const auto& entry : fields) {
      const int width = entry.field.n_components;
      for (int i = 0; i < width; ++i) {
        if (entry.field.place == Place::cell) {
          rows.values.push_back((*entry.values)[width * cell + i]);
          continue;
        }
        for (int v = 0; v < mesh.nodes_per_cell; ++v)
          rows.values.push_back(at_vertex(mesh, cell, v, *entry.values, width, i));
      }
    }
  return rows;
}

void unpack(const Mesh& mesh, const CellRows& rows, const FieldsToWrite& fields) {
  const std::size_t width = rows.layout.width();
  for (const auto& [field, values, is_shown, complete] : fields) {
    const std::optional<int> start = rows.layout.start_of(field);
    if (!start) continue;
    for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
      read_cell(mesh, cell, &rows.values[cell * width + *start], field, *values);
    if (complete)
      complete(*values);
    else
      partition_at(mesh, field.place).update_ghosts(*values, field.n_components);
  }
}

}  // namespace fissura
