// One time step of the fluid. In the pores and in the cracks alike,
//
//   (the volume held - its history) / the step + what flows out = what is pumped in,
//
// by the backward difference of second order. Pores follow Darcy's law on the finite volumes,
// cracks the cubic law, and the cores of cracks leak into their own pores.
//
// A pressure and the volume that it opens are solved for together, as a fixed stress would not
// converge in a crack. Conjugate gradients run on the pressures alone, each step with one elastic
// solve, and a fixed stress (Mikelic and Wheeler, 2013) only preconditions them.
#pragma once

#include "saturation.h"

namespace fissura {

/// All functions but the accessors are collective.
class FlowStep {
 public:
  /// Keeps the references.
  FlowStep(Saturation& body, const FluidLoading& loading);

  /// Null in rock without pores.
  Transport* seepage() { return seepage_ ? &*seepage_ : nullptr; }

  /// Corrects the system's fields for its present displacement and damage, to about a tenth of
  /// their error. Returns the largest change of a pressure. The displacement has yet to follow.
  double correct(System& system);
  /// For each boundary, the rate at the last correction.
  const Vector& outflows() const { return outflows_; }

 private:
  struct History {
    std::array<double, 3> times{-1, -1, -1};  ///< the earlier, the accepted and the present one
    double step = 0;
    PoresAndCracks contents;
    Vector pore_pressures;
    double injected = 0;
    double drained = 0;
    double newly_injected = 0;  ///< up to the present time
  };
  /// Two cells whose pressures are kept from changing in a checkerboard.
  struct Link {
    std::array<int, 2> cells;
    double storage;
  };

  void find_held_nodes();
  /// Whether a local cell of a crack's core lies on a boundary that holds the pressure.
  bool is_at_mouth(int cell) const;
  /// A shut crack conducts nothing, so a pressure at its mouth could not start to fill it. Until it
  /// conducts by its width, the pressure spreads this far in a step, in squared radii of the blur.
  double spread_from_mouths() const;
  void link_cells();
  void recall(const System& system);
  /// Floods the cracks that have opened, and those at the inlet or at a wet boundary.
  /// Returns f, or nothing if there is no crack.
  Vector flood(NamedFields& fields, const PoresAndCracks& inlet);
  /// Returns what the boundaries add to the pores' right-hand side.
  Vector linearize(const NamedFields& fields, const Vector& blurred);
  /// The left-hand side by unknown, for what the cells have gained.
  PoresAndCracks rates(const PoresAndCracks& gains, const PoresAndCracks& pressures,
                       PoresAndCracks& unknowns, const Vector& pore_rises) const;
  PoresAndCracks precondition(const PoresAndCracks& residual);
  /// Returns the correction, and takes it off the residual.
  PoresAndCracks solve(Mechanics& mechanics, PoresAndCracks& residual);
  double product(const PoresAndCracks& a, const PoresAndCracks& b) const;
  PoresAndCracks in_cells(const PoresAndCracks& unknowns) const;
  /// Those of the fields, with the boundaries' values.
  void take_unknowns(const NamedFields& fields);
  /// Returns the largest change of a cell's pressure.
  double store_unknowns(NamedFields& fields) const;

  Saturation& body_;
  const Mesh& mesh_;
  const FluidLoading& loading_;
  std::optional<Transport> seepage_;
  std::vector<Link> links_;
  std::vector<int> boundary_of_node_;  ///< that holds its pressure, or -1
  History history_;
  PoresAndCracks unknowns_;
  Vector blurred_;  ///< f, on its way to the present one
  double spread_ = 0;
  // For each local cell.
  Vector crack_shares_;
  Vector leaks_;       ///< from its crack to its pores, for a unit of pressure
  Vector pore_rates_;  ///< of the preconditioner
  Vector outflows_;
};

}  // namespace fissura
