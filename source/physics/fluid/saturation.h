// Where a body's fluid is. A cell has the pressure p in its pores, after Biot, and q in its share
// b of crack. That is 1 - g in a *flooded* cell, and 0 in the others. Its total stress is
//
//   g C e - (alpha (1 - b) p + b q) I,
//
// and with the bulk modulus K it holds, per volume,
//
//   b d in the crack,   alpha (div u - b d) + p / M in the pores,   d = div u + (q - alpha p) / K.
//
// The second term of d keeps a solid that is only squeezed from counting as a negative opening.
// Beside a crack the law sees the effective stress C e + (q - alpha p) I, as a free strain. So a
// pressure that is added everywhere changes neither a crack's growth nor its friction.
#pragma once

#include "crack_network.h"
#include "fissura/system/system.h"
#include "fissura/transport/transport.h"
#include "pressure_load.h"

namespace fissura {

// The stored fields. The first three are over the initial pressure, and the last four have one
// value.
inline const std::string pore_field = "pore_pressure_rise";
inline const std::string crack_field = "crack_pressure_rise";
inline const std::string network_field = "network_pressure_rise";  ///< at the nodes
inline const std::string flooded_field = "flooded";
inline const std::string injected_field = "injected_volume";
inline const std::string drained_field = "drained_volume";
inline const std::string first_pore_volume_field = "pore_volume_at_start";
inline const std::string first_crack_volume_field = "crack_volume_at_start";

inline const std::string permeability_key = "Permeability";
inline const std::string biot_coefficient_key = "Biot coefficient";
inline const std::string biot_modulus_key = "Biot modulus";

/// Where a body's fluid comes from, apart from any mesh.
struct FluidLoading {
  double viscosity = 0;
  Expression initial_pressure;
  Expression rate;  ///< nothing unless it is injected
  Point inlet;
  int inlet_dim = 0;
  std::string inlet_place;
  std::vector<TransportBoundary> boundaries;
  /// The loads of the first instant raise no pressure: the fluid stands still in the first step.
  bool starts_settled = false;
};

/// A number for each local cell's pores and one for its crack, or for the unknowns of the two.
struct PoresAndCracks {
  Vector pores;
  Vector cracks;
};

struct Saturation {
  /// Collective. Keeps the references.
  Saturation(const System& system, const FluidLoading& loading);

  /// p and q
  PoresAndCracks pressures(const NamedFields& fields) const;
  /// b
  Vector crack_shares(const Vector& degradation, const NamedFields& fields) const;
  /// The volumes in each cell. They are linear in the displacement and the pressures.
  PoresAndCracks contents(const Vector& displacement, const PoresAndCracks& pressures,
                          const Vector& crack_shares) const;
  /// Collective.
  PoresAndCracks contents(const State& state) const;
  /// On the owned nodes, of those pressures.
  Vector forces(const PoresAndCracks& pressures, const Vector& crack_shares) const;

  /// The tension at which a cell starts to be damaged.
  double strength(int cell) const {
    return std::sqrt(2 * system.materials[cell].young_modulus * system.onset(cell).driving_energy);
  }

  const System& system;
  const Mesh& mesh;
  PressureLoad& load;
  CrackNetwork network;
  Vector initial_at_nodes;
  // For each local cell.
  Vector initial;     ///< the pressure
  Vector mobilities;  ///< the permeability over the viscosity
  Vector biot_coefficients;
  Vector storages;     ///< 1 / M
  Vector bulk_moduli;  ///< in the plane, of a plane body
  bool has_pores = false;
};

/// Collective. Of a field that has one value.
double total_in(const NamedFields& fields, const std::string& name);
void set_total(NamedFields& fields, const std::string& name, double value);

}  // namespace fissura
