// What passes between the lips of slits and interfaces, at each NodePair: the traction of a bond
// until that has broken, a pressure that keeps the lips from crossing, and Coulomb's friction. A
// slit is an interface that has broken already. In between, friction acts on the share that has.
//
// The lips meet through springs that are far stiffer than the cells beside them.
#pragma once

#include "fissura/mechanics/elastic_model.h"
#include "fissura/mesh/coarse_mesh.h"

namespace fissura {

/// All functions but the accessors are collective.
class SharpCracks {
 public:
  static inline const StoredField debonding_field = {"debonding", Place::node, 1, true};
  /// Per area. It is no function of the debonding, since the mode may change.
  static inline const StoredField energy_field = {"debonding_energy", Place::node};
  static inline const StoredField friction_field = {"friction_of_lips", Place::node, 3};

  /// Keeps the references to `mesh` and `inputs`. Unless it `touches`, it exerts no force.
  SharpCracks(const Mesh& mesh, const CoarseMesh& coarse, const ElasticModel& model,
              const CellMaterials& materials, const CellInputs& inputs, bool touches);
  ~SharpCracks();
  SharpCracks(const SharpCracks&) = delete;
  SharpCracks& operator=(const SharpCracks&) = delete;

  /// On any rank.
  bool is_active() const { return is_active_; }
  /// Whether a pair has friction, and so can hold a piece that is not joined.
  bool rubs(std::size_t pair) const;

  /// To the inner forces on the owned nodes, in any state. Not collective.
  void add_forces(const Vector& displacement, const CellInputs& inputs, Vector& forces) const;
  /// Whether any bond is on its falling branch.
  bool softens(const Vector& displacement) const;
  /// For a Newton step: the limits of friction, and the shares of sliding in the bonds. A node that
  /// closes overshoots, and friction at that pressure would drag its neighbours open. So from now
  /// on the pressure that it acts with may only about double from one call to the next.
  void hold(const Vector& displacement);
  /// For a new guess.
  void let_go();
  /// The 2-norm of the forces that this leaves out, which belong to the residual.
  double withheld_friction(const Vector& displacement) const;
  /// With those held.
  double potential(const Vector& displacement) const;
  /// Sets its fields to those of a step that ends here.
  void store(const Vector& displacement, std::map<std::string, Vector>& fields) const;

  struct Sums {
    double elastic_energy = 0;
    double loose_energy = 0;  ///< the part of it in the residual stiffness of open lips
    double fracture_energy = 0;
    double friction_work = 0;    ///< in this step
    Vector debonded_areas;       ///< of each interface
    double debonded_length = 0;  ///< of all, in 2D
  };
  Sums sums(const Vector& displacement) const;

  /// An owned node whose bond has not broken yet.
  struct Loaded {
    const NodePair* pair;
    double nearness;  ///< the square of the traction over the strength, or more once it softens
    double resolving_size;  ///< of the cells that resolve its cohesive zone
    bool softens;
  };
  /// Not collective.
  std::vector<Loaded> bonds(const Vector& displacement) const;

  /// Where the lips of a slit cross most, if that is more than the error of lips that slide.
  struct Overlap {
    double depth;
    Point position;
  };
  std::optional<Overlap> overlap(const Vector& displacement) const;

  /// Takes the tangents that have drifted by more than `share`, and marks their rows as changed.
  /// Returns whether there are any. Not collective, nor is the next.
  bool renew_tangents(const Vector& displacement, double share, SparseMatrix& matrix);
  /// Adds those to the rows that are marked. Fixed unknowns keep only their diagonal.
  void assemble(const std::vector<char>& is_fixed, SparseMatrix& matrix) const;

 private:
  struct Site;
  struct Response;

  /// Calls `action(site, response)` for all sites, or for those whose own node is owned.
  template <typename Action>
  void for_each(const Vector& displacement, const CellInputs& inputs, bool only_owned,
                const Action& action) const;

  const Mesh& mesh_;
  const CellInputs& inputs_;
  bool is_active_;
  std::size_t n_interfaces_;
  mutable std::vector<Site> sites_;  ///< one for each pair, if it is active
};

}  // namespace fissura
