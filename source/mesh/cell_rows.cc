#include "fissura/mesh/cell_rows.h"

#include "fissura/base/error.h"

namespace fissura {

void RowLayout::add(const StoredField& field) {
  if (field.name.empty() || field.name.find_first_of(" \t\n\"<>&") != std::string::npos)
    throw Error("'" + field.name + "' cannot name a field. Use letters, digits and underscores.");
  if (start_of(field)) throw Error("two stored fields are named " + field.name);
  fields_.push_back(field);
  starts_.push_back(width_);
  for (int i = 0; i < field.n_components; ++i) {
    if (field.place != Place::cell) nodal_starts_.push_back(width_);
    width_ += field.place != Place::cell ? n_vertices_ : 1;
  }
}

std::optional<int> RowLayout::start_of(const StoredField& field) const {
  for (std::size_t i = 0; i < fields_.size(); ++i) {
    if (fields_[i].name != field.name) continue;
    if (fields_[i].place != field.place || fields_[i].n_components != field.n_components)
      throw Error("the field " + field.name + " is stored at another place, or with another width");
    return starts_[i];
  }
  return {};
}

void CellRows::append(const std::string& name, const Vector& column) {
  const std::size_t width = layout.width();
  layout.add({name});
  Vector wider((width + 1) * column.size());
  for (std::size_t cell = 0; cell < column.size(); ++cell)
    *std::copy_n(&values[width * cell], width, &wider[(width + 1) * cell]) = column[cell];
  values = std::move(wider);
}

}  // namespace fissura
