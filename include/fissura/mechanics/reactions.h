// The forces and the moments that the supports exert on the body, one for each column of steps.csv.
#pragma once

#include "fissura/mechanics/ties.h"

namespace fissura {

class Reactions {
 public:
  struct Entry {
    const MechanicalBoundary* boundary;  ///< null for the mean stress of a periodic cell
    /// As a rigid body numbers them, or `normal`, or from `mean_stress` on one of mean_components.
    int mode;
    Point centre;
    bool is_driven;  ///< whether the load moves the support in this way

    bool is_moment() const { return mode >= 3 && mode < normal; }
    std::string column() const;
  };
  static constexpr int normal = 6;
  static constexpr int mean_stress = 7;

  /// Collective. Keeps the references to all but `coarse`.
  Reactions(const MechanicalLoading& loading, const Loads& loads, const Ties& ties,
            const CoarseMesh& coarse, const Mesh& mesh);

  /// The forces come first, and then the moments. Checkpoints count on that order.
  const std::vector<Entry>& entries() const { return entries_; }
  /// Collective. One for each entry, from the forces on the owned nodes that are held.
  /// With a displacement, the moments are those on the deformed body.
  Vector values(const Vector& nodal, const Vector* displacement) const;

 private:
  const Loads& loads_;
  const Ties& ties_;
  const Mesh& mesh_;
  std::vector<Entry> entries_;
};

}  // namespace fissura
