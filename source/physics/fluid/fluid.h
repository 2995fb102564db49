// A fluid in porous rock and in its cracks. saturation.h says where it is, and flow_step.h how it
// flows. This class brings them into the iteration, and picks the time steps.
#pragma once

#include "flanks.h"
#include "flow_step.h"

namespace fissura {

class Fluid : public Physics {
 public:
  Fluid(const System& system, FluidLoading loading);

  /// Collective. Its columns of steps.csv, for the present state.
  std::vector<std::pair<std::string, double>> columns() const;

 private:
  void try_load(double load) override;
  double follow_mechanics(System& system) override;
  void set_fields(const NamedFields& fields) override {
    body_.load.set(loads_of(fields), fields.at(flooded_field));
  }
  std::optional<double> pace(const State& from, const State& to) const override;
  /// A seepage starts as the root of the time, and a crack that is pumped into as a higher root.
  double first_share() const override { return 1e-3; }
  Vector drive_shares() override { return shield_flanks(body_); }
  void add_free_strains(const NamedFields& fields, Vector& strains) const override;
  double add_errors(double load, const std::vector<char>& is_wanted, Vector& errors) const override;
  NamedFields shown() const override;

  PressureLoad::Pressures loads_of(const NamedFields& fields) const;
  /// Collective. The root mean square of the stress, about.
  double typical_stress() const;
  /// Collective. The share of their volume that cracks gain in a step, if a boundary feeds them.
  double filling(const State& from, const State& to) const;
  double sum_of(const Vector& values) const;

  const System& system_;
  const Mesh& mesh_;
  FluidLoading loading_;
  Saturation body_;
  mutable FlowStep flow_;  ///< which remembers the time of its boundaries
};

}  // namespace fissura
