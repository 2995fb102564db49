#include "fissura/system/crack_tips.h"

#include <algorithm>
#include <map>
#include <set>

#include "fissura/geometry/thinning.h"

namespace fissura {
namespace {

// In length scales.
constexpr double seed_length = 4;
/// Of an initial crack. Tetrahedra make a crack tougher, which makes up for most of it.
constexpr double trimmed_length = 1.4;
constexpr double trimmed_in_tetrahedra = 0.3;
/// Of the longest l that suits its material. With less, a cohesive zone is longer than the profile,
/// and starts by itself.
constexpr double least_seeded_length = 0.2;
/// A seed's phase field falls short of 1 by this times l over the room. Slits of 20 and of 60 l
/// then start at Griffith's load.
constexpr double fall_with_history = 4.5;
constexpr double fall_with_bounds = 2.2;  ///< which keep a seed from following its neighbours
/// A crack is tougher in tetrahedra, and on a mirror, where its cells count twice. A seed there is
/// higher by this times h / l.
constexpr double rise_where_tougher = 0.65;

struct OuterSide {
  int cell;
  Point centre;
  Point normal;
  double area;
};

std::vector<OuterSide> outer_sides(const Mesh& mesh) {
  std::vector<OuterSide> sides;
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
    for (int face = 0; face < mesh.faces_per_cell(); ++face)
      if (mesh.is_boundary({cell, face})) {
        const FaceGeometry geometry = mesh.face_geometry({cell, face});
        sides.push_back({cell, geometry.centre, mesh.outward_normal({cell, face}), geometry.area});
      }
  return sides;
}

const Tip& nearest(const std::vector<Tip>& tips, const Point& point) {
  return *std::min_element(tips.begin(), tips.end(), [&](const Tip& a, const Tip& b) {
    return norm(a.position - point) < norm(b.position - point);
  });
}

std::vector<OuterSide> sides_near(const std::vector<Tip>& tips, const Mesh& mesh, double radius) {
  const Vicinity vicinity(positions(tips), radius);
  std::vector<OuterSide> sides = outer_sides(mesh);
  const auto is_far = [&](const OuterSide& side) { return !vicinity.reaches(side.centre, radius); };
  sides.erase(std::remove_if(sides.begin(), sides.end(), is_far), sides.end());
  return sides;
}

/// From the front to a point, in the plane across it.
Point across_front(const Tip& tip, const Point& point) {
  const Point arm = point - tip.position;
  return arm - dot(arm, tip.axis) * tip.axis;
}

bool holds_along(const MechanicalBoundary& boundary, const Point& normal) {
  for (int d = 0; d < 3; ++d)
    if (boundary.displacement[d] && std::abs(normal[d]) > 0.99) return true;
  return static_cast<bool>(boundary.normal_displacement);
}

bool is_mirror(const MechanicalBoundary& boundary, int dim) {
  const VectorExpression& motion = boundary.displacement;
  return !boundary.normal_displacement.uses("t") &&
         std::none_of(motion.begin(), motion.end(), [](auto& one) { return one.uses("t"); }) &&
         std::count_if(motion.begin(), motion.end(), [](auto& one) { return bool{one}; }) < dim;
}

}  // namespace

std::vector<Point> positions(const std::vector<Tip>& tips) {
  std::vector<Point> points;
  points.reserve(tips.size());
  for (const Tip& tip : tips) points.push_back(tip.position);
  return points;
}

std::vector<Tip> support_ends(const MechanicalLoading& loading, const CoarseMesh& coarse,
                              const Mesh& mesh, const Vector* displacement) {
  const auto& corners = traits(mesh.shape).faces;
  std::set<std::pair<int, int>> held_faces;
  std::multimap<int, Point> mirrors;  // their normals at the owned vertices
  for (const MechanicalBoundary& boundary : loading.boundaries) {
    if (boundary.moves_rigidly() ||
        !(is_set(boundary.displacement) || boundary.normal_displacement))
      continue;
    const Location& location = boundary.location;
    const Selection selection =
        location.where ? select_by_position(location.where, mesh) : select(location, coarse, mesh);
    for (const CellFace side : selection.faces) {
      if (!mesh.is_boundary(side) || !holds_along(boundary, mesh.outward_normal(side))) continue;
      held_faces.emplace(side.cell, side.face);
      for (const int v : corners[side.face])
        if (mesh.vertex(side.cell, v) < mesh.nodes.n_owned() && is_mirror(boundary, mesh.dim))
          mirrors.emplace(mesh.vertex(side.cell, v), mesh.outward_normal(side));
    }
  }

  struct End {
    Point ahead;
    Point normal;
    double lift = 0;
  };
  std::map<int, End> ends;
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell)
    for (int face = 0; face < mesh.faces_per_cell(); ++face) {
      if (!mesh.is_boundary({cell, face}) || held_faces.count({cell, face}) != 0) continue;
      const Point normal = mesh.outward_normal({cell, face});
      for (const int v : corners[face]) {
        const int vertex = mesh.vertex(cell, v);
        const auto [first, last] = mirrors.equal_range(vertex);
        if (std::none_of(first, last, [&](auto& one) { return dot(one.second, normal) > 0.99; }))
          continue;
        End& end = ends[vertex];
        end.normal = normal;
        end.ahead =
            end.ahead + unit(mesh.positions[vertex] - mesh.face_geometry({cell, face}).centre);
        for (const int w : corners[face])
          for (int d = 0; displacement != nullptr && d < mesh.dim; ++d)
            end.lift -= normal[d] * ((*displacement)[mesh.dim * mesh.node(cell, w) + d] -
                                     (*displacement)[mesh.dim * mesh.node(cell, v) + d]);
      }
    }
  std::vector<Tip> tips;
  for (const auto& [vertex, end] : ends)
    if (norm(end.ahead) > 0.1 && (displacement == nullptr || end.lift > 0))
      tips.push_back(
          {mesh.positions[vertex], unit(end.ahead), cross(end.normal, unit(end.ahead)), true});
  return mpi::all_gather(tips);
}

std::vector<Tip> sharp_tips(const CoarseMesh& coarse, const Mesh& mesh, double length_scale) {
  std::vector<Tip> tips;
  for (const Notch& notch : coarse.notches)
    if (notch.is_narrow(length_scale))
      for (const Point& point : notch_points({notch}, length_scale / 2))
        tips.push_back({point, notch.ahead, notch.axis()});

  // Seen from a sharp tip, all of the boundary from 1 to 3 l away lies in one direction.
  constexpr double least_alignment = 0.96;  // the cosine of 16 degrees
  const std::vector<OuterSide> sides = sides_near(tips, mesh, 3 * length_scale);
  Vector sums(4 * tips.size());
  for (std::size_t i = 0; i < tips.size(); ++i)
    for (const OuterSide& side : sides) {
      const Point arm = across_front(tips[i], side.centre);
      if (norm(arm) < length_scale || norm(side.centre - tips[i].position) > 3 * length_scale ||
          std::abs(dot(side.normal, tips[i].axis)) > 0.7)
        continue;
      for (int d = 0; d < 3; ++d) sums[4 * i + d] -= side.area * unit(arm)[d];
      sums[4 * i + 3] += side.area;
    }
  mpi::sum_in_place(sums.data(), sums.size());
  std::vector<Tip> sharp;
  for (std::size_t i = 0; i < tips.size(); ++i)
    if (const Point ahead(sums[4 * i], sums[4 * i + 1], sums[4 * i + 2]);
        norm(ahead) > least_alignment * sums[4 * i + 3])
      sharp.push_back({tips[i].position, unit(ahead), tips[i].axis});
  return sharp;
}

bool runs_into_interface(const Tip& tip, const Mesh& mesh) {
  return mesh.has_twins &&
         mpi::any(std::any_of(mesh.lips.begin(), mesh.lips.end(), [&](const Lip& lip) {
           const Point arm = mesh.face_geometry(lip.side).centre - tip.position;
           return lip.interface != of_slit && norm(arm) < mesh.sizes[lip.side.cell] &&
                  dot(unit(across_front(tip, tip.position + arm)), tip.ahead) > 0.97;
         }));
}

std::vector<Tip> initial_tips(const InitialCracks& initial, const Mesh& mesh, double length_scale) {
  std::vector<Tip> tips;
  for (const Crack& crack : initial.cracks)
    for (std::size_t i = 0; i < crack.corners.size(); ++i) {
      const Point& from = crack.corners[i];
      const Point edge = crack.corners[(i + 1) % crack.corners.size()] - from;
      if (mesh.dim == 2) tips.push_back({from, -1 * unit(edge), {0, 0, 1}});
      const int n = mesh.dim == 2 || !(norm(edge) > 0)
                        ? 0
                        : 1 + static_cast<int>(std::min(2 * norm(edge) / length_scale, 1e4));
      for (int k = 0; k < n; ++k)
        tips.push_back(
            {from + (k + 0.5) / n * edge, cross(unit(edge), crack.normal()), unit(edge)});
    }
  Vector is_mouth(tips.size());
  for (const OuterSide& side : sides_near(tips, mesh, 3 * length_scale))
    for (std::size_t i = 0; i < tips.size(); ++i)
      if (norm(side.centre - tips[i].position) < 3 * length_scale &&
          dot(side.normal, tips[i].ahead) > 0.3)
        is_mouth[i] = 1;
  mpi::sum_in_place(is_mouth.data(), is_mouth.size());
  std::vector<Tip> inner;
  for (std::size_t i = 0; i < tips.size(); ++i)
    if (is_mouth[i] == 0) inner.push_back(tips[i]);
  return inner;
}

Seeds find_seeds(const std::vector<Tip>& slit_tips, const std::vector<Tip>& crack_tips, double room,
                 const Mesh& mesh, const CellMaterials& materials, const Problem& problem) {
  const FractureModel& model = problem.fracture;
  const double fall = problem.phase_field.irreversibility == Irreversibility::bounds
                          ? fall_with_bounds
                          : fall_with_history;
  const auto takes_seeds = [&](int cell) {
    const Material& material = materials[cell];
    return material.is_breakable && mesh.sizes[cell] < 1.25 * material.length_scale &&
           (!model.longest_length_scale ||
            material.length_scale > least_seeded_length * model.longest_length_scale(material));
  };
  double longest = 0;
  for (const Material& kind : materials.kinds) longest = std::max(longest, kind.length_scale);
  longest = mpi::max(longest);

  const bool is_tetrahedral = mesh.shape == Shape::tetrahedron;
  Seeds seeds{Vector(mesh.cells.n_local()), std::vector<char>(mesh.cells.n_local())};
  for (const OuterSide& side : sides_near(slit_tips, mesh, seed_length * longest)) {
    const Tip& tip = nearest(slit_tips, side.centre);
    const Point arm = across_front(tip, side.centre);
    const double behind = -dot(arm, tip.ahead);
    const double length = materials[side.cell].length_scale;
    // With both, no seed is high enough, and it also reaches ahead.
    const double least_behind = tip.is_on_mirror && is_tetrahedral ? -length : 0.5 * norm(arm);
    if (!takes_seeds(side.cell) || behind > seed_length * length || behind < least_behind ||
        std::abs(dot(side.normal, cross(tip.ahead, tip.axis))) < 0.8)
      continue;
    const double rise = tip.is_on_mirror || is_tetrahedral
                            ? rise_where_tougher * mesh.sizes[side.cell] / length
                            : 0;
    seeds.phase_field[side.cell] = std::clamp(1 - fall * length / room + rise, 0.6, 0.99);
  }
  mesh.cells.update_ghosts(seeds.phase_field);

  const Vicinity ends(positions(crack_tips), longest);
  for (int cell = 0; cell < mesh.cells.n_local() && room > 10 * longest; ++cell)
    if (const Point& centre = mesh.centroids[cell];
        ends.reaches(centre, 2 * longest) && takes_seeds(cell)) {
      const Tip& tip = nearest(crack_tips, centre);
      seeds.is_left_out[cell] = static_cast<char>(
          dot(tip.position - centre, tip.ahead) <
          (is_tetrahedral ? trimmed_in_tetrahedra : trimmed_length) * materials[cell].length_scale -
              mesh.sizes[cell] / 2);
    }
  return seeds;
}

double room_at_tips(const Problem& problem, const CoarseMesh& coarse, const Mesh& mesh) {
  std::vector<Tip> tips = support_ends(problem.loading, coarse, mesh);
  constexpr std::size_t most_notches = 1000;  // of more, an even sample
  for (std::size_t i = 0; i < coarse.notches.size();
       i += 1 + coarse.notches.size() / most_notches) {
    const Notch& notch = coarse.notches[i];
    tips.push_back({0.5 * (notch.from + notch.to), notch.ahead, notch.axis()});
  }

  double room = HUGE_VAL;
  // A crack inside the body has two tips, back to back.
  for (const Tip& tip : tips)
    for (const Tip& other : tips)
      if (const Point arm = other.position - tip.position;
          dot(tip.ahead, other.ahead) < -0.8 && -dot(arm, tip.ahead) > 0.6 * norm(arm))
        room = std::min(room, norm(arm) / 2);
  const InitialCracks& initial = problem.phase_field.initial_cracks;
  for (const Crack& crack : initial.cracks) {
    if (initial.peak_phase_field < broken_phase_field) break;  // they are only flaws
    const std::vector<Point>& corners = crack.corners;
    double reach = 0;
    for (std::size_t i = 0; i < corners.size(); ++i) {
      const Point edge = corners[(i + 1) % corners.size()] - corners[i];
      reach = std::max(reach, norm(corners[i] - corners[0]) * (mesh.dim == 2 ? 0.7 : 0.5));
      tips.push_back(mesh.dim == 2 ? Tip{corners[i], {}, {0, 0, 1}}
                                   : Tip{corners[i] + 0.5 * edge, {}, unit(edge)});
    }
    room = std::min(room, reach);
  }

  for (const OuterSide& side : outer_sides(mesh))
    for (const Tip& tip : tips) {
      // Neither the flanks count, nor the faces on which a front ends.
      const Point arm = side.centre - tip.position;
      if (const double distance = dot(arm, side.normal);
          distance > 0.7 * norm(arm) && std::abs(dot(side.normal, tip.axis)) < 0.3)
        room = std::min(room, distance);
    }
  return mpi::min(room);
}

}  // namespace fissura
