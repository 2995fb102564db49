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
  /// The same, for a boundary inside the body.
  std::optional<InputError> error_inside = {};
  /// Whether it stands for MechanicalBoundary::force, which a rigid body takes at its centre.
  bool spreads_force = false;
  /// At finite strain, whether it turns and grows with its face. It then has to be linear in the
  /// normal.
  bool follows_face = false;
};

/// A rigid part of the testing machine, which presses on the body.
struct Tool {
  enum class Shape { platen, roller, ball };

  Shape shape;
  double radius = 0;  ///< negative if it is hollow, and the body lies inside it
  Point axis;         ///< of a roller
  double friction_coefficient = 0;
};

struct MechanicalBoundary {
  Location location;
  /// If it moves rigidly, that of its centre.
  VectorExpression displacement = {};
  std::vector<BoundaryLoad> loads = {};

  Expression normal_displacement = {};
  /// For x, y, z and the normal: the share of the displacement at the stage's start that is added.
  std::array<Expression, 4> share_of_start = {};
  VectorExpression normal = {};  ///< outward, in place of the mesh's

  bool is_rigid = false;
  bool is_implied = false;  ///< by a link of the mesh file, which the case does not name
  std::array<bool, 3> follows = {true, true, true};  ///< the directions in which its nodes do
  std::optional<Tool> tool = {};
  std::optional<Point> centre = {};
  std::string centre_place = {};
  int centre_dim = 0;  ///< the number of coordinates that the user gave, if any
  VectorExpression rotation = {};
  VectorExpression force = {};  ///< if it does not move rigidly, `loads` spreads it
  VectorExpression moment = {};

  /// Whether `displacement` is that of a rigid body, and not of each node.
  bool moves_rigidly() const { return is_rigid || tool; }
};

/// A force per volume.
using BodyForce = std::function<Point(const Point& position, double load)>;

/// A state of the body that a step starts from or ends at.
struct LoadedState {
  double load;
  const Vector& displacement;
  const Vector& degradation;
  bool is_unloaded;     ///< before the first step no load acts, whatever its formula is at t = 0
  double pressure = 0;  ///< that was found for a HeldVolume
  CellInputs inputs = {};
};

/// A fluid whose volume is given. Its pressure is the multiplier of that condition, which the
/// mechanics finds along with the displacement.
struct HeldVolume {
  double pressure = 0;

  struct Filling {
    double missing;  ///< the volume that has no room yet
    double scale;    ///< against which that is small or not
  };
  /// Collective, at the last response of the cells.
  std::function<Filling(const Vector& degradation)> filling;
};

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
  /// Collective. What it does in a step to the present state, by the trapezoidal rule.
  virtual double work(const LoadedState& before, const LoadedState& present) const = 0;
  /// That of a fluid in a local cell's cracks.
  virtual double pressure_in(int /*cell*/) const { return 0; }
  /// The pressure by which a local cell's total stress is below that of its law.
  virtual double pressure_borne(int /*cell*/) const { return 0; }
  /// Null unless its size is an unknown.
  virtual HeldVolume* held_volume() { return nullptr; }
};

/// In the order of Symmetric<3>.
inline constexpr std::array<const char*, 6> mean_components = {"xx", "yy", "zz", "xy", "yz", "xz"};

/// The loads on a periodic cell. A component that has neither is free of stress.
struct MeanLoading {
  std::array<Expression, 6> strain;
  std::array<Expression, 6> stress;
};

struct MechanicalLoading {
  std::vector<MechanicalBoundary> boundaries;
  double largest_load = 0;  ///< at which formulas are tried, to tell a turn from a pull
  std::vector<BodyForce> body_forces;
  std::optional<MeanLoading> periodic;
  bool counts_from_start = false;  ///< any boundary has a share_of_start
  bool has_inertia = false;
  bool has_finite_strain = false;
  bool forces_vary = true;  ///< with t
  /// Each makes its load for one mesh, to which that keeps the reference.
  std::vector<
      std::function<std::unique_ptr<CellLoad>(const Mesh&, const std::vector<char>& is_fixed)>>
      cell_loads;
};

}  // namespace fissura
