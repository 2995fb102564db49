// The forms in which a load can act on the body, apart from any mesh. Each kind of load that a user
// can set, in models/loads, comes down to one of them. `load` is the load parameter t throughout.
#pragma once

#include <optional>

#include "fissura/base/error.h"
#include "fissura/mechanics/cell_kernels.h"
#include "fissura/mesh/selection.h"

namespace fissura {

/// A force per area of faces, or per node of points and edges.
struct BoundaryLoad {
  struct Site {
    Point position;
    Point normal;    ///< outward; zero at a node
    double measure;  ///< the area of the whole boundary, or the number of its nodes
  };

  std::function<Point(const Site&, double load)> density;
  /// For each direction in which it acts, where the user gave it. A support there would conflict.
  std::array<std::string, 3> places;
  /// If it has a meaning on faces only, the error for a boundary without any.
  std::optional<InputError> error_without_faces = {};
};

struct MechanicalBoundary {
  Location location;
  VectorExpression displacement = {};
  std::vector<BoundaryLoad> loads = {};
};

/// A force per volume.
using BodyForce = std::function<Point(const Point& position, double load)>;

/// A load whose energy depends on the damage, and which so joins the response of the cells.
class CellLoad {
 public:
  virtual ~CellLoad() = default;

  virtual void set_load(double load) = 0;
  /// Adds to the degraded and the kept parts, and to the driving energy.
  virtual void add_to(const Vector& displacement, CellResponse& response) = 0;
  /// Collective. The 2-norm of its nodal forces, as a scale for the residual.
  virtual double force_norm(const Vector& degradation) const = 0;
  /// Collective. The part of the energy that it has added and that is not elastic.
  virtual double potential_energy(const Vector& degradation) const = 0;
};

struct MechanicalLoading {
  std::vector<MechanicalBoundary> boundaries;
  std::vector<BodyForce> body_forces;
  /// Each makes its load for one mesh, to which that keeps the reference.
  std::vector<std::function<std::unique_ptr<CellLoad>(const Mesh&)>> cell_loads;
};

}  // namespace fissura
