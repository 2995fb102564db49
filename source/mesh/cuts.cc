#include "fissura/mesh/cuts.h"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <random>
#include <set>

#include "fissura/base/text.h"
#include "fissura/mesh/selection.h"

namespace fissura {
namespace {

/// The face between two cells, as each has it.
using InnerFace = std::array<CellFace, 2>;
using FaceTest = std::function<bool(const InnerFace&)>;

InnerFace face_between(const WholeMesh& whole, int first, int second) {
  const ShapeTraits& shape = traits(whole.shape);
  const auto side = [&](int cell, const std::array<int, 8>& others) {
    VertexSet shared = 0;
    for (int v = 0; v < shape.n_vertices; ++v)
      if (std::count(others.begin(), others.begin() + shape.n_vertices, whole.cells[cell][v]) != 0)
        shared |= 1 << v;
    int face = 0;
    while ((shape.face_set(face) & ~shared) != 0) ++face;
    return CellFace{cell, face};
  };
  return {side(first, whole.cells[second]), side(second, whole.cells[first])};
}

/// The ways in which a case picks faces.
struct FaceTests {
  Corners corners(CellFace side) const {
    return whole.corners(side.cell).face(whole.shape, side.face);
  }

  FaceTest by_position(const Expression& where) const {
    return [this, &where](const InnerFace& face) {
      const Corners own = corners(face[0]);
      return std::all_of(own.points.begin(), own.points.begin() + own.count,
                         [&](const Point& corner) { return where(corner, 0) != 0; });
    };
  }

  FaceTest by_name(const Location& location) const {
    std::set<std::pair<int, VertexSet>> pieces;
    for (const Group* group : find_groups(location, coarse, false))
      for (const auto& [membership, vertices] : group->pieces) pieces.emplace(membership, vertices);
    return [this, pieces](const InnerFace& face) {
      return std::any_of(face.begin(), face.end(), [&](CellFace side) {
        return pieces.count(
                   {origins[side.cell].membership, traits(whole.shape).face_set(side.face)}) != 0;
      });
    };
  }

  std::vector<char> cells_of(const Location& region) const {
    std::vector<char> is_member(coarse.in_membership.size());
    if (!region.where)
      for (const int membership : memberships_of(region, coarse)) is_member[membership] = 1;
    std::vector<char> is_inside(whole.n_cells());
    for (int cell = 0; cell < whole.n_cells(); ++cell)
      is_inside[cell] = region.where
                            ? static_cast<char>(region.where(whole.corners(cell).mean(), 0) != 0)
                            : is_member[origins[cell].membership];
    return is_inside;
  }

  /// Steps along the cells would be longer than the true surface, and could not slide.
  void check_followed(const Location& region, CellFace side, const std::string& place) const {
    const Point centre = whole.corners(side.cell).mean();
    const Corners own = corners(side);
    for (int v = 0; region.where && v < own.count; ++v)
      if ((region.where(0.75 * own.points[v] + 0.25 * centre, 0) != 0) !=
          (region.where(centre, 0) != 0))
        throw InputError(place, text("the border of ", quoted(region.name),
                                     " does not follow the faces of the mesh at ", own.mean(),
                                     ". Mesh the region as a part of its own."));
  }

  FaceTest by_regions(const std::vector<Location>& regions) const {
    std::vector<std::vector<char>> inside;
    inside.reserve(regions.size());
    for (const Location& region : regions) inside.push_back(cells_of(region));
    return [this, inside, &regions](const InnerFace& face) {
      // One region may lie over the other.
      for (std::size_t own = 0; own < regions.size(); ++own)
        for (const int k : {0, 1}) {
          const int across = face[1 - k].cell;
          if (inside[own][face[k].cell] == 0 || inside[own][across] != 0 ||
              (regions.size() == 2 && inside[1 - own][across] == 0))
            continue;
          for (const CellFace side : face) check_followed(regions[own], side, regions[own].place);
          return true;
        }
      return false;
    };
  }

  FaceTest of(const InterfaceLocation& interface) const {
    return !interface.between.empty() ? by_regions(interface.between)
           : interface.faces.where    ? by_position(interface.faces.where)
                                      : by_name(interface.faces);
  }

  const WholeMesh& whole;
  const CoarseMesh& coarse;
  const std::vector<Origin>& origins;
};

InputError without_faces(const InterfaceLocation& interface) {
  const Location& faces = interface.faces;
  if (!interface.between.empty())
    return {interface.between[0].place,
            "no face of the mesh lies between these regions. Make them share their faces: in Gmsh "
            "with BooleanFragments."};
  if (faces.where)
    return {faces.where.place(),
            "it holds on no face inside the mesh. Allow for rounding, as in 'abs(y) < 1e-6', and "
            "give the mesh faces there."};
  return {faces.place, "group " + quoted(faces.name) +
                           " has no faces between two cells. Name a curve in 2D or a surface in 3D "
                           "that both sides share: in Gmsh with BooleanFragments, or embedded."};
}

class Cuts {
 public:
  Cuts(const WholeMesh& whole, std::vector<Origin>& origins) : whole_(whole), origins_(origins) {}

  CutCell& at(int cell) {
    if (origins_[cell].cut_cell < 0) {
      origins_[cell].cut_cell = static_cast<int>(cells.size());
      cells.emplace_back();
    }
    return cells[origins_[cell].cut_cell];
  }

  /// `inner` are all faces between two cells. Those of the interfaces are marked by now.
  void find_sectors(const std::vector<InnerFace>& inner) {
    const ShapeTraits& shape = traits(whole_.shape);
    const int n = shape.n_vertices;
    boost::disjoint_sets_with_storage<> sectors(whole_.cells.size() * n);
    std::map<int, std::map<std::size_t, std::uint64_t>> numbers;  // by vertex and sector
    for (const auto& [first, second] : inner)
      for (const int v : shape.faces[first.face]) {
        const int vertex = whole_.cells[first.cell][v];
        const auto& others = whole_.cells[second.cell];
        if (origins_[first.cell].cut_cell >= 0 && at(first.cell).faces[first.face])
          numbers[vertex];
        else
          sectors.union_set(
              first.cell * n + v,
              second.cell * n + static_cast<int>(std::find(others.begin(), others.end(), vertex) -
                                                 others.begin()));
      }
    const auto for_each_place = [&](const auto& action) {
      for (int place = 0; place < whole_.n_cells() * n; ++place)
        if (const auto found = numbers.find(whole_.cells[place / n][place % n]);
            found != numbers.end())
          action(place, found->second);
    };
    std::mt19937_64 random(whole_.cells.size());
    for_each_place([&](int place, auto& own) { own.emplace(sectors.find_set(place), random()); });
    for_each_place([&](int place, const auto& own) {
      CutCell& cell = at(place / n);
      cell.on_interface |= 1 << place % n;
      if (own.size() > 1) cell.sectors[place % n] = own.at(sectors.find_set(place));
    });
  }

  bool opens(int interface) const {
    const ShapeTraits& shape = traits(whole_.shape);
    for (const CutCell& cell : cells)
      for (std::size_t face = 0; face < shape.faces.size(); ++face)
        for (const int v : shape.faces[face])
          if (const auto& lip = cell.faces[face];
              lip && lip->interface == interface && cell.sectors[v] != 0)
            return true;
    return false;
  }

  std::vector<CutCell> cells;

 private:
  const WholeMesh& whole_;
  std::vector<Origin>& origins_;
};

}  // namespace

std::vector<CutCell> find_cuts(const WholeMesh& whole, const MeshFaces& faces, const Gaps& gaps,
                               const std::vector<InterfaceLocation>& interfaces,
                               const CoarseMesh& coarse, std::vector<Origin>& origins) {
  Cuts cuts(whole, origins);
  for (const auto& [cell, face, gap] : gaps.faces) {
    std::optional<CutCell::Face>& lip = cuts.at(cell).faces[face];
    lip = {of_slit, std::max(std::abs(gap), lip ? lip->gap : 0)};
  }
  if (interfaces.empty()) return cuts.cells;

  std::vector<InnerFace> inner;
  inner.reserve(faces.neighbours.size());
  for (const auto& [first, second] : faces.neighbours)
    inner.push_back(face_between(whole, first, second));
  const FaceTests tests{whole, coarse, origins};
  const int n_interfaces = static_cast<int>(interfaces.size());
  for (int index = 0; index < n_interfaces; ++index) {
    std::vector<InnerFace> own;
    std::copy_if(inner.begin(), inner.end(), std::back_inserter(own), tests.of(interfaces[index]));
    if (own.empty()) throw without_faces(interfaces[index]);
    for (const InnerFace& face : own)
      for (const CellFace side : face) cuts.at(side.cell).faces[side.face] = {index, 0};
  }
  cuts.find_sectors(inner);
  for (int index = 0; index < n_interfaces; ++index)
    if (!cuts.opens(index))
      throw InputError(interfaces[index].faces.place,
                       "this interface cannot open: it has no node inside its rim, or a later one "
                       "covers it. Mesh it with more faces, or remove it.");
  return cuts.cells;
}

}  // namespace fissura
