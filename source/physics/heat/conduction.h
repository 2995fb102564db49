// Fourier's law on the finite volumes of the phase field. In each cell K,
//
//   |K| density specific heat dT/dt + the heat that flows out through its faces = 0.
//
// Time is stepped by Alexander's two-stage implicit Runge-Kutta method, which is of second order
// and damps a sudden quench.
#pragma once

#include "fissura/linear/linear_solver.h"
#include "fissura/phase_field/space.h"

namespace fissura {

struct ThermalBoundary {
  Location location;
  Expression temperature;           ///< that it is held at, or the ambient one
  Expression transfer_coefficient;  ///< nothing if it is held
};

inline const std::string conductivity_key = "Thermal conductivity";
inline const std::string specific_heat_key = "Specific heat";

/// All functions are collective. A temperature has an entry for each local cell.
class Conduction {
 public:
  /// Keeps the references to `mesh` and `boundaries`.
  Conduction(const Mesh& mesh, const CoarseMesh& coarse, const CellMaterials& materials,
             const std::vector<ThermalBoundary>& boundaries, Flux flux,
             const LinearSolverSettings& settings);

  /// Evaluates the boundaries' formulas, which may throw an InputError.
  void set_time(double time);
  /// From now on only this share of each local cell conducts and stores heat. A layer of such cells
  /// blocks a flow across it, and changes none along it.
  void set_shares(const Vector& shares);
  /// In as many equal parts as it takes for twice as many to give the same.
  Vector advance(const Vector& temperature, double from, double to);
  /// Calls `action(cell, rise)` with the rise of the temperature from a cell to each such face.
  void for_each_outer_face(const Vector& temperature, double time,
                           const std::function<void(int, double)>& action);

 private:
  struct OuterFace {
    const ThermalBoundary* boundary;
    int cell;
    int unknown;  ///< the face's, if it has one, or else the cell's
    Point centre;
    double area;
    double inner_resistance;  ///< from the centroid, for a unit of area
    // At the present time.
    double outer_resistance = 0;
    double temperature = 0;

    double conductance() const;
  };

  Vector advance_smoothly(const Vector& temperature, double from, double to);
  Vector in_parts(const Vector& temperature, double from, double to, int n_parts);
  /// Solves C (T - `start`) / `step` + flux(T) = 0, from the guess in `values`.
  void solve_stage(const Vector& start, double step, double time, Vector& values);

  const Mesh& mesh_;
  LinearSolverSettings settings_;
  PhaseFieldSpace space_;
  Vector shares_;
  Vector capacities_;  ///< of the owned cells
  std::vector<int> diagonals_;
  std::vector<OuterFace> outer_faces_;
  std::unique_ptr<LinearSolver> solver_;
};

}  // namespace fissura
