#include "fissura/phase_field/face_unknowns.h"

#include <algorithm>

namespace fissura {
namespace {

constexpr GlobalIndex none = -1;

struct Slot {
  GlobalIndex unknown = none;
  double weight = 1;
};

/// Calls `action(face, others)` for each face inside the body that needs unknowns.
template <typename Action>
void for_each_consistent_face(const Mesh& mesh, const std::vector<char>& is_consistent,
                              const Action& action) {
  for (const InteriorFace& face : mesh.faces) {
    if (is_consistent[face.side.cell] == 0 &&
        std::none_of(face.others.begin(), face.others.begin() + face.n_others,
                     [&](int cell) { return is_consistent[cell] != 0; }))
      continue;
    std::array<CellFace, 4> others{};
    for (int i = 0; i < face.n_others; ++i) others[i] = mesh.other_side(face, i);
    action(face, others);
  }
}

/// The faces whose unknowns this rank owns: each belongs to its finer cell, or else to the first.
std::vector<CellFace> find_owned_faces(const Mesh& mesh, const std::vector<char>& is_consistent) {
  std::vector<CellFace> sides;
  const auto add = [&](CellFace side) {
    if (side.cell < mesh.cells.n_owned()) sides.push_back(side);
  };
  for_each_consistent_face(mesh, is_consistent, [&](const InteriorFace& face, const auto& others) {
    if (face.n_others == 1 && mesh.cells.global(face.side.cell) < mesh.cells.global(others[0].cell))
      return add(face.side);
    std::for_each_n(others.begin(), face.n_others, add);
  });
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
    for (int face = 0; is_consistent[cell] != 0 && face < mesh.faces_per_cell(); ++face)
      if (mesh.is_boundary({cell, face})) add({cell, face});
  std::stable_sort(sides.begin(), sides.end(),
                   [](const CellFace& a, const CellFace& b) { return a.cell < b.cell; });
  return sides;
}

}  // namespace

FaceUnknowns::FaceUnknowns(const Mesh& mesh, const std::vector<char>& is_consistent)
    : of_cell(mesh.cells.n_local()),
      owned_faces(find_owned_faces(mesh, is_consistent)),
      first_term_(mesh.cells.n_local() + 1) {
  if (!mpi::any(!owned_faces.empty())) {
    partition = mesh.cells;
    std::iota(of_cell.begin(), of_cell.end(), 0);
    return;
  }
  const int n_cells = mesh.cells.n_owned();
  const int n_owned = n_cells + static_cast<int>(owned_faces.size());
  const Partition numbering(n_owned, {});
  const bool hangs = mpi::any(std::any_of(mesh.faces.begin(), mesh.faces.end(),
                                          [](const auto& face) { return face.n_others > 1; }));
  // A cell's slots: those of its faces, and last its own.
  const int per_face = hangs ? 1 << (mesh.dim - 1) : 1;
  const int width = per_face * mesh.faces_per_cell() + 1;
  std::vector<Slot> slots(static_cast<std::size_t>(width) * mesh.cells.n_local());
  const auto slot = [&](CellFace side, int i = 0) -> Slot& {
    return slots[static_cast<std::size_t>(width) * side.cell + per_face * side.face + i];
  };
  const auto own_slot = [&](int cell) -> Slot& { return slot({cell, mesh.faces_per_cell()}); };
  for (int i = 0; i < n_owned; ++i)
    (i < n_cells ? own_slot(i) : slot(owned_faces[i - n_cells])).unknown = numbering.global(i);
  mesh.cells.update_ghosts(slots, width);
  for_each_consistent_face(mesh, is_consistent, [&](const InteriorFace& face, const auto& others) {
    if (slot(others[0]).unknown == none) {
      slot(others[0]) = slot(face.side);
      return;
    }
    std::array<double, 4> areas = {1};
    for (int i = 0; face.n_others > 1 && i < face.n_others; ++i)
      areas[i] = mesh.face_geometry(others[i]).area;
    for (int i = 0; i < face.n_others; ++i)
      slot(face.side, i) = {slot(others[i]).unknown,
                            areas[i] / std::accumulate(areas.begin(), areas.end(), 0.0)};
  });
  mesh.cells.update_ghosts(slots, width);

  std::vector<GlobalIndex> needed;
  for (const Slot& entry : slots)
    if (entry.unknown != none) needed.push_back(entry.unknown);
  partition = Partition(n_owned, std::move(needed));
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
    of_cell[cell] = partition.local(own_slot(cell).unknown);
    for (int k = 0; k < width - 1; ++k)
      if (const Slot& entry = slot({cell, 0}, k); entry.unknown != none)
        terms_.push_back({k / per_face, partition.local(entry.unknown), entry.weight});
    first_term_[cell + 1] = static_cast<int>(terms_.size());
  }
}

std::vector<FaceUnknowns::Term> FaceUnknowns::terms(int cell) const {
  return {terms_.begin() + first_term_[cell], terms_.begin() + first_term_[cell + 1]};
}

bool FaceUnknowns::has_unknown(CellFace side) const {
  return std::any_of(terms_.begin() + first_term_[side.cell],
                     terms_.begin() + first_term_[side.cell + 1],
                     [&](const Term& term) { return term.face == side.face; });
}

}  // namespace fissura
