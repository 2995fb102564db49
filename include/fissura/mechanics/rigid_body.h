// A pin, a grip or a tool, whose points move by u = translation + rotation x (position - centre).
#pragma once

#include "fissura/mechanics/loading.h"

namespace fissura {

/// A value for each *mode*: the translations along x, y and z, and then the rotations about them.
using ModeValues = std::array<double, 6>;

/// The displacement in a unit of one mode, at `arm` from the centre.
inline Point rigid_mode(int mode, const Point& arm) {
  Point direction;
  direction[mode % 3] = 1;
  return mode < 3 ? direction : cross(direction, arm);
}

/// The modes that a body on this mesh has. A ring does not turn.
std::vector<int> rigid_modes(const Mesh& mesh);

/// Gives a boundary's displacement or rotation in a mode, and its force or moment.
const Expression& prescribed_motion(const MechanicalBoundary& boundary, int mode);
const Expression& applied_force(const MechanicalBoundary& boundary, int mode);
/// The key of the first, as in 'Rotation z'.
std::string motion_key(int mode);

struct RigidBody {
  /// What is not set is free in a rigid boundary, and held in a tool. Keeps the reference.
  RigidBody(const MechanicalBoundary& boundary, const Point& centre, double radius,
            const Mesh& mesh);

  /// Sets the prescribed modes and the applied forces.
  void set_load(double load);
  Point displacement_at(const Point& position) const;
  /// From the centre to a point of it.
  Point arm(const Point& position) const;
  /// The displacement in a mode that moves its points by about 1, which makes modes comparable.
  Point scaled_mode(int mode, const Point& position) const {
    return scale(mode) * rigid_mode(mode, arm(position));
  }
  double scale(int mode) const { return mode < 3 ? 1 : 1 / radius; }

  const MechanicalBoundary* boundary;
  Point centre;
  double radius;  ///< a length of its size
  std::vector<int> free_modes;
  ModeValues motion{};
  ModeValues applied{};
  bool turns_far = false;  ///< about the direction of the rotation, by its length
};

/// Makes each boundary that names a reference point of the mesh rigid about it, adds one for each
/// other link, and then checks the keys of rigid boundaries, which may throw an InputError.
void complete_rigid_boundaries(MechanicalLoading& loading, const CoarseMesh& coarse,
                               const std::string& place);

}  // namespace fissura
