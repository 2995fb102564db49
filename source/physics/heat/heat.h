// The temperature T, from a formula or by Fourier's law, and the free strain that it causes:
//
//   thermal expansion (T - the initial T).
//
// What is stored is that difference, the *warming* of each cell.
#pragma once

#include "fissura/system/system.h"
#include "fissura/transport/transport.h"

namespace fissura {

inline const std::string warming_field = "warming";
inline const std::string expansion_key = "Thermal expansion";
inline const std::string conductivity_key = "Thermal conductivity";
inline const std::string specific_heat_key = "Specific heat";

/// Where a body's temperature comes from, apart from any mesh.
struct ThermalLoading {
  Expression initial;     ///< at which the body is free of stress; 0 unless set
  Expression prescribed;  ///< nothing if heat is conducted
  std::vector<TransportBoundary> boundaries;
  bool cracks_hinder;
};

class Heat : public Physics {
 public:
  Heat(const System& system, ThermalLoading loading);

 private:
  void try_load(double load) override;
  bool has_memory() const override { return conduction_.has_value(); }
  void step(const State& from, double to, NamedFields& fields) override;
  void add_free_strains(const NamedFields& fields, Vector& strains) const override;
  double add_errors(double load, const std::vector<char>& is_wanted, Vector& errors) const override;
  NamedFields shown() const override { return {{"temperature", temperatures(system_.fields)}}; }

  double initial_at(const Point& position) const;
  Vector temperatures(const NamedFields& fields) const;
  Vector prescribed_temperatures(double load) const;
  /// For each local cell, the share of it that the cracks of this state leave to the heat.
  Vector conducting_shares(const State& state) const;
  /// Calls `add(cell, mean square)` for each part of the variation of the warming within a cell.
  void add_variations(double load, const std::vector<char>& is_wanted,
                      const std::function<void(int, double)>& add) const;

  const System& system_;
  const Mesh& mesh_;
  ThermalLoading loading_;
  Vector expansions_;
  Vector initial_;
  mutable std::optional<Transport> conduction_;  ///< which remembers the time of its boundaries
};

}  // namespace fissura
