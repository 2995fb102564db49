// At finite strain a pressure acts on the deformed faces. Loads has its forces on the unloaded
// ones, and this adds the difference.
#pragma once

#include "fissura/mechanics/loads.h"

namespace fissura {

class FollowerLoads {
 public:
  /// Keeps the references.
  FollowerLoads(const Loads& loads, const Mesh& mesh) : loads_(loads), mesh_(mesh) {}

  static bool exist_in(const MechanicalLoading& loading);

  /// To the local nodes. Those on the owned ones are complete.
  void add_forces(double load, const Vector& displacement, Vector& forces) const;
  /// The symmetric part of their stiffness. That is all of it, but at a free rim of the faces.
  void add_stiffness(double load, const Vector& displacement, double factor,
                     SparseMatrix& matrix) const;
  /// Collective. By how much their work on the straight way exceeds that of the forces at its
  /// start.
  double extra_work(double load, const Vector& from, const Vector& to) const;

 private:
  using OfVertices = std::array<Point, 4>;

  /// Calls `action(face, pressures)` for each loaded face, with a pressure for each point of its
  /// rule.
  template <typename Action>
  void for_each_face(double load, const Action& action) const;
  OfVertices motions(CellFace side, const Vector& displacement) const;
  OfVertices forces_on(const PartialFace& face, const Vector& pressures,
                       const OfVertices& motions) const;

  const Loads& loads_;
  const Mesh& mesh_;
};

}  // namespace fissura
