// A scalar that diffuses, on the finite volumes of the phase field: a temperature, a concentration
// or a pressure. In each cell K,
//
//   |K| capacity dv/dt + what flows out through its faces = 0.
//
// By itself it steps by Alexander's two-stage implicit Runge-Kutta method, which is of second order
// and damps a sudden change. A physics that couples it to more takes its terms instead.
#pragma once

#include "fissura/linear/linear_solver.h"
#include "fissura/phase_field/space.h"

namespace fissura {

/// Faces without one are sealed.
struct TransportBoundary {
  Location location;
  Expression value;                      ///< that it is held at, or the ambient one
  Expression transfer_coefficient = {};  ///< nothing if it is held
};

/// All functions are collective. *Values* have an entry for each local cell. *Unknowns* are those
/// of space(), which starts with the owned cells and may go on with faces.
class Transport {
 public:
  struct Medium {
    std::string quantity;  ///< for messages
    Vector conductivities;
    Vector capacities;  ///< per volume
  };

  /// Keeps the references to `mesh` and `boundaries`.
  Transport(const Mesh& mesh, const CoarseMesh& coarse, const Medium& medium,
            const std::vector<TransportBoundary>& boundaries, Flux flux,
            const LinearSolverSettings& settings);

  /// Evaluates the boundaries' formulas, which may throw an InputError.
  void set_time(double time);
  /// From now on each local cell has these multiples of its conductivity and its capacity.
  void set_shares(const Vector& conducting, const Vector& storing);
  /// In as many equal parts as it takes for twice as many to give the same. What the body gains is
  /// what has flowed in, to rounding.
  Vector advance(const Vector& start, double from, double to);
  /// For each boundary, the rate at which the quantity left there at the end of the last advance().
  const Vector& last_outflows() const { return last_outflows_; }
  /// Calls `add(cell, mean square)` for each part of the variation of the values within a cell.
  void add_variations(const Vector& values, double time,
                      const std::function<void(int, double)>& add);

  const PhaseFieldSpace& space() const { return space_; }
  /// The faces get a guess.
  Vector unknowns_of(const Vector& values) const;
  Vector values_of(const Vector& unknowns) const;
  /// Sets the matrix, with a rate of storage in each owned cell, and the faces that are held.
  /// Returns what the boundaries add to the right-hand side.
  Vector assemble(const Vector& rates, double time, Vector& unknowns);
  /// With that matrix, and perhaps only roughly.
  void solve(const Vector& rhs, Vector& solution);
  Vector outflows(Vector& unknowns) const;

 private:
  struct OuterFace {
    int boundary;
    int cell;
    int unknown;  ///< the face's, if it has one, or else the cell's
    Point centre;
    double area;
    double inner_resistance;  ///< from the centroid, for a unit of area
    // At the present time.
    double outer_resistance = 0;
    double value = 0;

    double conductance() const;
  };

  Vector advance_smoothly(const Vector& start, double from, double to);
  Vector in_parts(const Vector& values, double from, double to, int n_parts);
  /// Solves C (v - `start`) / `step` + flux(v) = 0, from the guess in `unknowns`.
  void solve_stage(const Vector& start, double step, double time, Vector& unknowns);

  const Mesh& mesh_;
  const std::vector<TransportBoundary>& boundaries_;
  std::string quantity_;
  LinearSolverSettings settings_;
  PhaseFieldSpace space_;
  Vector conducting_;
  Vector storing_;
  Vector capacities_;  ///< of the owned cells
  std::vector<int> diagonals_;
  std::vector<OuterFace> outer_faces_;
  std::unique_ptr<LinearSolver> solver_;
  Vector last_outflows_;
};

}  // namespace fissura
