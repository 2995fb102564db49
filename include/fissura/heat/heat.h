// The temperature on one mesh, from a formula or by conduction, and the strain that it causes. What
// is stored is the *warming*: each local cell's temperature less its initial one.
#pragma once

#include "fissura/heat/conduction.h"

namespace fissura {

class Heat {
 public:
  /// Collective. Keeps the references to `mesh`, `materials` and `loading`.
  Heat(const Mesh& mesh, const CoarseMesh& coarse, const CellMaterials& materials,
       const ThermalLoading& loading, Flux flux, const LinearSolverSettings& settings);

  bool conducts() const { return conduction_ != nullptr; }
  /// Collective. Evaluates the boundaries' formulas, which may throw an InputError.
  void try_time(double time);
  /// Collective. At the time `to`. Only conduction needs that at `from`.
  Vector warming(const Vector& before, double from, double to);

  Vector temperatures(const Vector& warming) const;
  Vector strains(const Vector& warming) const;

  /// Collective. Adds the energy of the thermal strain that varies within each owned cell that
  /// `is_wanted`, which the cell's one value misses.
  void add_errors(const Vector& warming, double time, const std::vector<char>& is_wanted,
                  Vector& errors) const;
  /// Collective. The elastic energy that the body would have if it could not expand, roughly.
  double restrained_energy(const Vector& warming) const;

 private:
  double initial_at(const Point& position) const;
  /// For a unit of the mean square of the warming.
  double energy_of(int cell) const;

  const Mesh& mesh_;
  const CellMaterials& materials_;
  const ThermalLoading& loading_;
  Vector initial_;
  std::unique_ptr<Conduction> conduction_;  ///< null under a formula
};

}  // namespace fissura
