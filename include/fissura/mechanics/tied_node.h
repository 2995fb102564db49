// The conditions n . u = target that a node meets, along any directions. With the dual basis d of
// those in use, d_i . n_j = 1 if i = j and else 0, the node is free in P = I - sum of d n', and
// each condition takes the force d . f of the node's whole force f.
#pragma once

#include <algorithm>

#include "fissura/mechanics/loading.h"

namespace fissura {

struct Condition {
  /// In the order in which they take precedence. `axis` repeats what Loads has fixed.
  enum class Kind { rigid, axis, slide, contact };

  Kind kind;
  Point direction;
  const MechanicalBoundary* boundary = nullptr;  ///< none for an axis
  int body = -1;                                 ///< the rigid body that it follows
  double gap = 0;
  double slack = 0;   ///< the sine of an angle by which the direction may be off
  double spread = 0;  ///< the same, from this node's faces alone
  double spring = 0;  ///< at a tool's first contact, this node's share of it

  bool is_active = true;  ///< false while a contact is open
  bool is_used = false;   ///< active, and not implied by earlier ones
  Point dual = {};
  double target = 0;
  double force = 0;  ///< on the body, along the direction

  /// Whether it holds the node, other than as Loads does.
  bool is_tie() const { return is_used && kind != Kind::axis; }
};

struct TiedNode {
  /// Finds out which conditions are used, and their duals.
  void update_basis();
  /// Other than as Loads does.
  bool is_held() const {
    return std::any_of(conditions.begin(), conditions.end(), std::mem_fn(&Condition::is_tie));
  }
  /// P times a vector.
  Point free_part(Point vector) const {
    for (const Condition& condition : conditions)
      if (condition.is_used) vector = vector - dot(condition.direction, vector) * condition.dual;
    return vector;
  }
  /// The nearest vector for which each condition has the value `target(condition)`.
  template <typename Target>
  Point meeting(const Point& vector, const Target& target) const {
    Point result = free_part(vector);
    for (const Condition& condition : conditions)
      if (condition.is_used) result = result + target(condition) * condition.dual;
    return result;
  }

  int node;
  std::vector<Condition> conditions;
};

/// What the friction of a tool does to an owned node, at the last balance of the forces.
struct Grip {
  int node;
  int body;
  Point force = {};
  Tensor stiffness = {};  ///< against their relative motion
};

inline Point nodal_value(const Vector& field, int node, int dim) {
  Point value;
  for (int d = 0; d < dim; ++d) value[d] = field[dim * node + d];
  return value;
}

inline void set_nodal_value(Vector& field, int node, int dim, const Point& value) {
  for (int d = 0; d < dim; ++d) field[dim * node + d] = value[d];
}

}  // namespace fissura
