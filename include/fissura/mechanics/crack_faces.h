// Tells the cells of a crack that is open from those of one that is pressed shut. An open cell
// loses all of its stiffness, whatever the split would keep.
//
// One cell cannot tell: a crack zigzags through the mesh, so some of its cells are squeezed while
// it opens. So the dilatation is summed over the damaged cells at each node, and then over a cell's
// nodes. The choice is no part of a Newton step, which so stays a convex minimization.
#pragma once

#include "fissura/mechanics/crack_contact.h"
#include "fissura/mechanics/elastic_model.h"

namespace fissura {

/// All functions are collective. `degradation` has g for each local cell.
class CrackFaces {
 public:
  /// Keeps the references.
  CrackFaces(const Mesh& mesh, const CellMaterials& materials, const ElasticModel& model)
      : mesh_(mesh),
        materials_(materials),
        keeping_(model.keeping),
        plane_stress_(model.plane_stress) {}

  /// The energy that the damaged cells which are pressed shut would have if they were intact. It
  /// is large if faces pass through each other.
  double overlap_energy(const CellResponse& response, const Vector& degradation) const;
  /// When cells are sorted. They open only in a state that has converged, so that the way of an
  /// iteration decides nothing. One that shuts in such a state, or twice on the way, stays so for
  /// the step, or it could open and shut for ever.
  enum class Moment { new_step, iterating, converged };
  /// Returns whether any cell has changed. Those that a `contact` covers find out by themselves
  /// when they touch, and count as open only where the crack is clearly so.
  bool sort(const CellResponse& response, const Vector& degradation, Moment moment,
            const std::optional<CrackContact>& contact, std::vector<char>& open_cells);

  /// For each local cell with a g below `damaged`, from about -1 where it is pressed shut to about
  /// 1 where it opens. It is not a number in the others. Each sweep sums over one more ring of
  /// cells.
  Vector openings(const CellResponse& response, const Vector& degradation, double damaged,
                  int n_sweeps = 1) const;

 private:
  /// For the damaged cells of rock, (e1 + e3) / (e1 - e3) of the largest and the least strain.
  Vector dilatancies(const CellResponse& response, const Vector& degradation) const;

  const Mesh& mesh_;
  const CellMaterials& materials_;
  Keeping keeping_;
  bool plane_stress_;
  std::vector<int> n_closings_;
  int n_rounds_ = 0;  ///< of changes in this step
};

}  // namespace fissura
