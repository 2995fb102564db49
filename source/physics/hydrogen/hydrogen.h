// Hydrogen in a metal's lattice, after Martinez-Paneda, Golahmar and Niordson (2018). Its
// concentration C drifts towards a high hydrostatic stress s, and its coverage lowers Gc:
//
//   dC/dt = div(D e^a grad z),   z = C e^-a,   a = V s / (R T),
//   Gc = Gc0 (1 - chi x / (x + exp(-binding energy / (R T)))),   x = the mole fraction of C.
//
// z is what unstressed metal would hold in equilibrium with it. With z as the unknown, this is a
// plain diffusion, and a uniform z is at rest on any mesh. A step has the stress of its end.
#pragma once

#include "fissura/system/system.h"
#include "fissura/transport/transport.h"

namespace fissura {

inline const std::string hydrogen_field = "hydrogen_concentration";
inline const std::string affinity_field = "hydrogen_affinity";  ///< a
inline const std::string hydrogen_diffusivity_key = "Hydrogen diffusivity";
inline const std::string molar_volume_key = "Partial molar volume";
inline const std::string binding_energy_key = "Hydrogen binding energy";
inline const std::string damage_coefficient_key = "Hydrogen damage coefficient";

/// Where a body's hydrogen comes from, apart from any mesh.
struct HydrogenLoading {
  Expression initial;
  std::vector<TransportBoundary> boundaries;  ///< which hold z
  double molar_energy;                        ///< R T
  double mole_fraction;                       ///< of a unit of C
};

class Hydrogen : public Physics {
 public:
  Hydrogen(const System& system, HydrogenLoading loading);

  const HydrogenLoading& loading() const { return loading_; }
  /// For each local cell, in the present state.
  const Vector& concentrations() const {
    return concentrations_in(system_.fields, system_.mechanics.load());
  }
  /// For each boundary, the present rate.
  const Vector& outflows() const { return diffusion_.last_outflows(); }

 private:
  void try_load(double load) override;
  void step(const State& from, double to, NamedFields& fields) override;
  double catch_up(System& system) override;
  std::optional<double> pace(const State& from, const State& to) const override;
  void scale_toughness(const NamedFields& fields, Vector& shares) const override;
  double add_errors(double load, const std::vector<char>& is_wanted, Vector& errors) const override;
  NamedFields shown() const override { return {{"hydrogen", concentrations()}}; }

  /// Before the first step the fields are zero, and the case says what the body holds.
  const Vector& concentrations_in(const NamedFields& fields, double time) const;
  Vector present_affinities() const;
  double toughness_share(int cell, double concentration) const;

  const System& system_;
  const Mesh& mesh_;
  HydrogenLoading loading_;
  Vector initial_;
  Vector molar_volumes_;
  Vector damage_coefficients_;
  Vector half_coverages_;        ///< the C that covers half of the sites
  mutable Transport diffusion_;  ///< which remembers the time of its boundaries
  /// The last correction of a, and the share of it that was taken.
  struct {
    double load = -1;
    Vector missing;
    double share = 1;
    double largest_share = 1;
  } last_;
};

}  // namespace fissura
