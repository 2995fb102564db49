// The places at which the body has a crack's tip before any load: those of slits and narrow
// notches, and the ends of a plane of symmetry.
//
// A phase field that starts from nothing has to build its whole profile at such a tip, so AT1
// starts up to 30% late there. A *seed* is damage along the flanks that has done so already (Tanne
// and others, 2018).
#pragma once

#include "fissura/system/problem.h"

namespace fissura {

/// In 3D, a point of a front. The functions that take a mesh are collective, and all ranks have all
/// tips.
struct Tip {
  Point position;
  Point ahead;
  Point axis;  ///< along the front
  bool is_on_mirror = false;
};

std::vector<Point> positions(const std::vector<Tip>& tips);

/// Where a face that slides on its plane meets a free one in that plane. With a displacement, only
/// where the free face lifts off the plane.
std::vector<Tip> support_ends(const MechanicalLoading& loading, const CoarseMesh& coarse,
                              const Mesh& mesh, const Vector* displacement = nullptr);

/// Those of the notches that are sharp against this length scale. The mesh has to be fine at them.
std::vector<Tip> sharp_tips(const CoarseMesh& coarse, const Mesh& mesh, double length_scale);
/// Collective. Whether an interface goes on from a tip, which then needs no seed.
bool runs_into_interface(const Tip& tip, const Mesh& mesh);

/// Those of the initial cracks, except where they lie on the outer boundary.
std::vector<Tip> initial_tips(const InitialCracks& initial, const Mesh& mesh, double length_scale);

/// The seeds at the tips of slits, and the ends of initial cracks that are left out. A profile
/// makes a crack about l longer, which both make up for. `room` is that of the next function.
Seeds find_seeds(const std::vector<Tip>& slit_tips, const std::vector<Tip>& crack_tips, double room,
                 const Mesh& mesh, const CellMaterials& materials, const Problem& problem);

/// The shortest ligament or crack at any notch, end of a support or initial crack. It is infinite
/// if the body has none.
double room_at_tips(const Problem& problem, const CoarseMesh& coarse, const Mesh& mesh);

}  // namespace fissura
