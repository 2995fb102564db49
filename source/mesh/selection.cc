#include "fissura/mesh/selection.h"

#include <algorithm>

#include "fissura/base/error.h"
#include "fissura/base/text.h"

namespace fissura {

// Exact names come first, then other letter cases, then an Abaqus set without its instance's name.
std::vector<const Group*> find_groups(const Location& location, const CoarseMesh& coarse,
                                      bool regions_only) {
  const std::string name = canonical(location.name);
  const std::array<std::function<bool(const Group&)>, 4> tests = {
      [&](const Group& group) { return group.name == location.name; },
      [&](const Group& group) { return canonical(group.name) == name; },
      [&](const Group& group) { return group.number == name; },
      [&](const Group& group) {
        return canonical(group.name.substr(group.name.find('.') + 1)) == name;
      }};
  std::vector<const Group*> candidates;
  for (const Group& group : coarse.groups)
    if (!regions_only || group.dim == coarse.dim()) candidates.push_back(&group);
  const auto is_named = [&](const std::string& exact) {
    return std::any_of(candidates.begin(), candidates.end(),
                       [&](const Group* group) { return group->name == exact; });
  };
  if (!location.other_spelling.empty() && is_named(location.name) &&
      is_named(location.other_spelling))
    throw InputError(
        location.place,
        text("the mesh has both ", quoted(location.name), " and ", quoted(location.other_spelling),
             ", and in a case these are one name. Give the groups' numbers, or rename "
             "one in the mesh."));
  for (const auto& test : tests) {
    std::vector<const Group*> found;
    std::copy_if(candidates.begin(), candidates.end(), std::back_inserter(found),
                 [&](const Group* group) { return test(*group); });
    if (!found.empty()) return found;
  }
  std::vector<std::string> known;
  for (const Group* group : candidates)
    if (std::find(known.begin(), known.end(), group->title()) == known.end())
      known.push_back(group->title());
  const std::string cure =
      regions_only
          ? "It has no named regions: add a physical group, or pick the cells by position, as in "
            "'set Where = x < 0.5'."
          : "It has no groups: pick the boundary by position, as in 'set Where = y > 0.999'.";
  throw InputError(location.place, text("the mesh has no ", regions_only ? "region " : "group ",
                                        quoted(location.name), ". ",
                                        known.empty() ? cure : suggestion(location.name, known)));
}

namespace {

void select_group(const Group& group, const Mesh& mesh, std::vector<char>& has_node,
                  Selection& selection) {
  const ShapeTraits& shape = traits(mesh.shape);
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
    const CellTopology& topology = mesh.topology[cell];
    const auto pieces = std::equal_range(group.pieces.begin(), group.pieces.end(),
                                         Group::Piece{topology.origin.membership, 0});
    if (pieces.first == pieces.second) continue;
    const auto covers = [&](VertexSet support) {
      return std::any_of(pieces.first, pieces.second, [&](const Group::Piece& piece) {
        return (support & ~piece.vertices) == 0;
      });
    };
    for (int a = 0; a < mesh.nodes_per_cell; ++a)
      if (covers(topology.node_support[a])) has_node[mesh.node(cell, a)] = 1;
    if (group.dim == mesh.dim && covers((1 << mesh.nodes_per_cell) - 1))
      selection.cells.push_back(cell);
    for (int face = 0; group.dim == mesh.dim - 1 && face < static_cast<int>(shape.faces.size());
         ++face) {
      VertexSet support = 0;
      for (const int v : shape.faces[face]) support |= topology.vertex_support[v];
      if (covers(support)) selection.faces.push_back({cell, face});
    }
  }
}

Selection select_by_name(const Location& location, const CoarseMesh& coarse, const Mesh& mesh) {
  // Groups of several dimensions may share a name or number: faces win, and regions come last.
  const std::optional<ReferencePoint> point = reference_point(location, coarse);
  const std::vector<const Group*> groups =
      point ? std::vector{&coarse.groups.at(point->coupled_group)}
            : find_groups(location, coarse, false);
  const auto rank = [&](const Group* group) {
    return group->pieces.empty() ? -2 : group->dim == mesh.dim ? -1 : group->dim;
  };
  const Group* const best = *std::max_element(groups.begin(), groups.end(),
                                              [&](auto a, auto b) { return rank(a) < rank(b); });
  for (const Group* group : groups)
    if (!group->lack.empty() && (group->dim == best->dim || group->name == best->name))
      throw InputError(location.place, "group " + quoted(location.name) + " " + group->lack);
  Group merged{"", "", best->dim, 0, {}};
  for (const Group* group : groups)
    if (group->dim == best->dim)
      merged.pieces.insert(merged.pieces.end(), group->pieces.begin(), group->pieces.end());
  std::stable_sort(merged.pieces.begin(), merged.pieces.end());
  return select(merged, mesh);
}

}  // namespace

Selection select(const Group& group, const Mesh& mesh) {
  Selection selection;
  std::vector<char> has_node(mesh.nodes.n_local());
  select_group(group, mesh, has_node, selection);
  selection.dim = group.dim;
  selection.nodes = marked_nodes(has_node, mesh);
  return selection;
}

MeanRule::MeanRule(const Selection& selection, const Mesh& mesh) {
  for (const int cell : selection.cells)
    for (int q = 0; cell < mesh.cells.n_owned() && q < mesh.points_per_cell; ++q) {
      const Point position = mesh.quadrature_point(cell, q);
      points.emplace_back(position, mesh.weight(cell, q) / mesh.depth.at(position));
    }
  for (const auto& [cell, face] : selection.faces)
    if (cell < mesh.cells.n_owned())
      for (const FacePoint& point : face_quadrature(mesh.corners(cell).face(mesh.shape, face)))
        points.emplace_back(point.position, point.weight);
  for (const int node : selection.nodes)
    if (selection.dim < mesh.dim - 1 && node < mesh.nodes.n_owned())
      points.emplace_back(mesh.positions[node], 1);
  double total = 0;
  for (const auto& point : points) total += point.second;
  total = mpi::sum(total);
  for (auto& [position, weight] : points) {
    weight /= total;
    centroid = centroid + weight * position;
  }
  mpi::sum_in_place(centroid.data(), centroid.size());
  for (const auto& [position, weight] : points)
    radius += weight * dot(position - centroid, position - centroid);
  radius = std::sqrt(mpi::sum(radius));
}

std::vector<int> marked_nodes(std::vector<char> is_marked, const Mesh& mesh) {
  mesh.nodes.update_ghosts(is_marked);
  std::vector<int> nodes;
  for (int node = 0; node < mesh.nodes.n_local(); ++node)
    if (is_marked[node] != 0) nodes.push_back(node);
  return nodes;
}

Selection select_by_position(const Expression& where, const Mesh& mesh) {
  const auto& faces = traits(mesh.shape).faces;
  std::vector<std::optional<bool>> known(mesh.nodes.n_local());
  const auto holds = [&](int node) {
    if (!known[node]) known[node] = where(mesh.positions[node], 0) != 0;
    return *known[node];
  };
  Selection selection;
  std::vector<char> has_node(mesh.nodes.n_local());
  mpi::collectively([&] {
    for (int cell = 0; cell < mesh.cells.n_local(); ++cell)
      for (int face = 0; face < mesh.faces_per_cell(); ++face) {
        if (!mesh.is_boundary({cell, face})) continue;
        for (const int v : faces[face])
          if (holds(mesh.node(cell, v))) has_node[mesh.node(cell, v)] = 1;
        if (std::all_of(faces[face].begin(), faces[face].end(),
                        [&](int v) { return holds(mesh.vertex(cell, v)); }))
          selection.faces.push_back({cell, face});
      }
  });
  selection.dim = mpi::any(!selection.faces.empty()) ? mesh.dim - 1 : 0;
  selection.nodes = marked_nodes(has_node, mesh);
  return selection;
}

Selection select(const Location& location, const CoarseMesh& coarse, const Mesh& mesh) {
  Selection selection = location.where ? select_by_position(location.where, mesh)
                                       : select_by_name(location, coarse, mesh);
  if (!mpi::any(!selection.nodes.empty()))
    throw location.where
        ? InputError(location.where.place(),
                     "it holds at no node of the boundary. Allow for rounding, as in 'y > 0.999'.")
        : InputError(location.place, "group " + quoted(location.name) + " touches no cell. " +
                                         coarse.why_groups_are_empty);
  return selection;
}

std::optional<ReferencePoint> reference_point(const Location& location, const CoarseMesh& coarse) {
  if (location.where) return {};
  const std::vector<const Group*> groups = find_groups(location, coarse, false);
  std::optional<ReferencePoint> point;
  for (const Group* group : groups) {
    if (!group->pieces.empty() && !group->reference_point) return {};
    if (group->reference_point) point = group->reference_point;
  }
  if (point && point->is_distributing)
    throw InputError(location.place,
                     text(quoted(location.name),
                          " has a distributing coupling, and Fissura has kinematic ones only. Name "
                          "its surface instead, or pick that by 'Where': a 'Force' is spread over "
                          "it, or 'Rigid = true' makes it rigid."));
  return point;
}

std::vector<int> memberships_of(const Location& region, const CoarseMesh& coarse) {
  const VertexSet whole = (1 << traits(coarse.shape).n_vertices) - 1;
  std::vector<int> memberships;
  for (const Group* group : find_groups(region, coarse, true))
    for (const Group::Piece& piece : group->pieces)
      if (piece.vertices == whole) memberships.push_back(piece.cell);
  return memberships;
}

}  // namespace fissura
