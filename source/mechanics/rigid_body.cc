#include "fissura/mechanics/rigid_body.h"

#include <algorithm>

#include "fissura/base/text.h"

namespace fissura {
namespace {

void refuse(const Expression& formula, const std::string& cause_and_cure) {
  if (formula) throw InputError(formula.place(), cause_and_cure);
}

void check_keys(const MechanicalBoundary& boundary, const CoarseMesh& coarse) {
  const std::string needs_rigid = "only a rigid boundary takes this key. Set 'Rigid = true'.";
  if (boundary.centre && !boundary.moves_rigidly())
    throw InputError(boundary.centre_place, needs_rigid);
  if (boundary.centre_dim != 0 && boundary.centre_dim != coarse.dim())
    throw InputError(boundary.centre_place,
                     text("the mesh has ", coarse.dim(), " dimensions. Give as many coordinates."));
  for (int mode = 0; mode < 6; ++mode) {
    const Expression& motion = prescribed_motion(boundary, mode);
    const Expression& force = applied_force(boundary, mode);
    for (const Expression* formula : {&motion, &force}) {
      if (mode >= 3 && !boundary.moves_rigidly()) refuse(*formula, needs_rigid);
      if (mode >= 3 && coarse.depth.is_axisymmetric)
        refuse(*formula,
               "a ring cannot turn, so this does not combine with 'Plane = axisymmetric'. Remove "
               "this line.");
      if (boundary.moves_rigidly() && formula->uses_position())
        refuse(*formula,
               "this acts at the centre of a rigid body, and cannot depend on x, y or z. To turn "
               "the body, set a 'Rotation' or a 'Moment'.");
    }
    if (motion && boundary.moves_rigidly())
      refuse(force, "this conflicts with " + quoted(motion_key(mode)) +
                        " on the same boundary. Keep one of them.");
  }
  if (!boundary.moves_rigidly()) return;
  refuse(boundary.normal_displacement,
         "a rigid body moves as a whole, so this does not combine with 'Rigid' or 'Contact'. Set "
         "'Displacement x' or another direction.");
  if (coarse.depth.is_axisymmetric)
    refuse(boundary.force[0],
           "a rigid ring does not widen under a radial force. Remove this line.");
}

/// A deck's rigid link is part of the structure, whether or not the case holds or loads it.
void add_unnamed_links(MechanicalLoading& loading, const CoarseMesh& coarse,
                       const std::string& place) {
  std::set<int> named;
  for (const MechanicalBoundary& boundary : loading.boundaries)
    if (const auto point = reference_point(boundary.location, coarse))
      named.insert(point->coupled_group);
  for (const Group& group : coarse.groups)
    if (const auto& point = group.reference_point; group.is_link && !group.pieces.empty() &&
                                                   !point->is_distributing &&
                                                   named.insert(point->coupled_group).second)
      loading.boundaries.emplace_back(MechanicalBoundary{{group.name, {}, place}}).is_implied =
          true;
}

}  // namespace

std::vector<int> rigid_modes(const Mesh& mesh) {
  if (mesh.dim == 3) return {0, 1, 2, 3, 4, 5};
  return mesh.depth.is_axisymmetric ? std::vector{0, 1} : std::vector{0, 1, 5};
}

const Expression& prescribed_motion(const MechanicalBoundary& boundary, int mode) {
  return (mode < 3 ? boundary.displacement : boundary.rotation)[mode % 3];
}

const Expression& applied_force(const MechanicalBoundary& boundary, int mode) {
  return (mode < 3 ? boundary.force : boundary.moment)[mode % 3];
}

std::string motion_key(int mode) {
  return text(mode < 3 ? "Displacement " : "Rotation ", axis_names[mode % 3]);
}

RigidBody::RigidBody(const MechanicalBoundary& boundary, const Point& centre, double radius,
                     const Mesh& mesh)
    : boundary(&boundary), centre(centre), radius(radius) {
  for (const int mode : rigid_modes(mesh))
    if (boundary.tool
            ? static_cast<bool>(applied_force(boundary, mode))
            : !prescribed_motion(boundary, mode) && !(mesh.depth.is_axisymmetric && mode == 0))
      free_modes.push_back(mode);
}

void RigidBody::set_load(double load) {
  for (int mode = 0; mode < 6; ++mode) {
    if (const Expression& given = prescribed_motion(*boundary, mode))
      motion[mode] = given(centre, load);
    if (const Expression& given = applied_force(*boundary, mode))
      applied[mode] = given(centre, load);
  }
}

Point RigidBody::displacement_at(const Point& position) const {
  return Point(motion[0], motion[1], motion[2]) +
         (turns_far ? arm(position) - (position - centre)
                    : cross({motion[3], motion[4], motion[5]}, position - centre));
}

// By Rodrigues's formula.
Point RigidBody::arm(const Point& position) const {
  const Point rotation(motion[3], motion[4], motion[5]);
  const double angle = turns_far ? norm(rotation) : 0;
  if (angle == 0) return position - centre;
  const Point across = cross(1 / angle * rotation, position - centre);
  return position - centre + std::sin(angle) * across +
         2 * std::pow(std::sin(angle / 2), 2) / angle * cross(rotation, across);
}

void complete_rigid_boundaries(MechanicalLoading& loading, const CoarseMesh& coarse,
                               const std::string& place) {
  add_unnamed_links(loading, coarse, place);
  constexpr int most_bodies = 1000;
  int n_bodies = 0;
  for (MechanicalBoundary& boundary : loading.boundaries) {
    const std::optional<ReferencePoint> point = reference_point(boundary.location, coarse);
    if (point) {
      boundary.is_rigid = !boundary.tool;
      boundary.follows = point->follows;
      if (!boundary.centre) boundary.centre = point->position;
    }
    check_keys(boundary, coarse);
    for (int d = 0; point && !point->turns && d < 3; ++d)
      if (!boundary.rotation[d] && !boundary.moment[d])
        boundary.rotation[d] = Expression("0", boundary.location.place);
    if (boundary.moves_rigidly() && ++n_bodies > most_bodies)
      throw InputError(place, text("the case and its mesh have over ", most_bodies,
                                   " rigid boundaries, links and tools, which is the limit. Give "
                                   "stiff parts a high modulus instead."));
    auto& loads = boundary.loads;
    if (boundary.moves_rigidly())
      loads.erase(std::remove_if(loads.begin(), loads.end(),
                                 [](const BoundaryLoad& load) { return load.spreads_force; }),
                  loads.end());
    if (boundary.tool && !loads.empty())
      throw InputError(boundary.location.place,
                       "'Contact' does not combine with a 'Traction' or a 'Pressure'. Drive the "
                       "tool by a 'Force', or give that load a subsection of its own.");
  }
}

}  // namespace fissura
