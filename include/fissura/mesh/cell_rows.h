// Named fields as one row of numbers for each owned cell. In this form they survive a change of the
// mesh or of the ranks: refinement and checkpoints move rows, and know no field.
#pragma once

#include <optional>
#include <string>

#include "fissura/base/vector.h"

namespace fissura {

/// Where a field lives, which also sets its rule for children. They inherit the value of a cell,
/// and interpolate those of the nodes. Each quadrature point of a quadrilateral or a hexahedron
/// lies near one vertex, and is interpolated as if it lay on it. That keeps the mean, and makes no
/// new extremes, so that a law's state stays one that it can have.
enum class Place { cell, node, point };

struct StoredField {
  std::string name;  ///< without blanks
  Place place = Place::cell;
  int n_components = 1;
  bool is_shown = false;  ///< in the field files
};

/// A row has one field after the other. A field at nodes or points has its first component at all
/// the cell's vertices, then its second, and so on.
class RowLayout {
 public:
  explicit RowLayout(int n_vertices = 0) : n_vertices_(n_vertices) {}

  /// Throws if the name is taken.
  void add(const StoredField& field);

  const std::vector<StoredField>& fields() const { return fields_; }
  int n_vertices() const { return n_vertices_; }
  int width() const { return width_; }
  /// Where the field starts in a row, if it is there. Throws if it is there in another form.
  std::optional<int> start_of(const StoredField& field) const;
  /// Where each run of values at the vertices starts.
  const std::vector<int>& nodal_starts() const { return nodal_starts_; }

 private:
  int n_vertices_;
  int width_ = 0;
  std::vector<StoredField> fields_;
  std::vector<int> starts_;
  std::vector<int> nodal_starts_;
};

struct CellRows {
  RowLayout layout;
  Vector values;

  /// Gives each row a last field, with one of these numbers.
  void append(const std::string& name, const Vector& column);
};

}  // namespace fissura
