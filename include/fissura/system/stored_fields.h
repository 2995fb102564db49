// Copies named fields into rows of cells and back. See cell_rows.h.
#pragma once

#include <functional>

#include "fissura/mesh/cell_rows.h"
#include "fissura/mesh/mesh.h"

namespace fissura {

/// A stored field, with its values on one mesh: the components of each local cell or node.
template <typename Values>
struct FieldOn {
  StoredField field;
  Values* values;
  /// Collective. If ghosts are not all that the owned values lack, it fills in the rest.
  std::function<void(Vector&)> complete = {};
};

using FieldsToRead = std::vector<FieldOn<const Vector>>;
using FieldsToWrite = std::vector<FieldOn<Vector>>;

inline const Partition& partition_at(const Mesh& mesh, Place place) {
  return place == Place::node ? mesh.nodes : mesh.cells;
}
/// The numbers for each of those. At points they stand as [cell][point][component].
inline int width_of(const StoredField& field, const Mesh& mesh) {
  return field.n_components * (field.place == Place::point ? mesh.points_per_cell : 1);
}

CellRows pack(const Mesh& mesh, const FieldsToRead& fields);
/// Collective. A field that the rows lack keeps its values.
void unpack(const Mesh& mesh, const CellRows& rows, const FieldsToWrite& fields);

}  // namespace fissura
