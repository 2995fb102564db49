// The supports and the loads on one mesh: which unknowns are prescribed, and the nodal forces
//
//   f_a = boundary integral of N_a traction + integral of N_a body force.
#pragma once

#include "fissura/mechanics/loading.h"
#include "fissura/mesh/partial_faces.h"

namespace fissura {

class Loads {
 public:
  /// One component that is prescribed at each node of one boundary.
  struct Support {
    const MechanicalBoundary* boundary;
    int component;
    std::vector<int> nodes;
    int dim;  ///< of what is held: 0 for points
  };

  /// A boundary that carries loads: on faces, or else on nodes.
  struct Patch {
    const MechanicalBoundary* boundary;
    bool is_on_faces;
    std::vector<PartialFace> faces;
    std::vector<int> nodes;
    double measure;  ///< the area of its faces, or the number of its nodes

    Point density(const Point& position, const Point& normal, double load) const;
  };

  /// Collective. Keeps the references to `loading` and `mesh`.
  Loads(const MechanicalLoading& loading, const CoarseMesh& coarse, const Mesh& mesh);

  /// Throws an InputError where two supports disagree.
  void prescribe(double load, Vector& displacement) const;
  /// What a boundary adds to its formula at a node, for one of its share_of_start.
  Point offset(const Expression& share, int node, double load) const;
  /// The nodal forces of the tractions, the point forces and the body force.
  void assemble_external_force(double load, Vector& force) const;

  /// The mean traction on each loaded face of the local cells, by cell and face.
  std::map<std::pair<int, int>, Point> mean_tractions(double load) const;

  bool has_forces() const { return !patches_.empty() || !loading_.body_forces.empty(); }
  const std::vector<Patch>& patches() const { return patches_; }
  const std::vector<Support>& supports() const { return supports_; }
  /// For each local unknown.
  const std::vector<char>& is_fixed() const { return is_fixed_; }

  Vector start_of_stage;  ///< the displacement then. It is empty unless a support counts from it

 private:
  void add_patch_force(const Patch& patch, double load, Vector& force) const;

  const MechanicalLoading& loading_;
  const Mesh& mesh_;
  double extent_;
  std::vector<Support> supports_;
  std::vector<Patch> patches_;
  std::vector<char> is_fixed_;
};

}  // namespace fissura
