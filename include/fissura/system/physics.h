// A further physics beside the mechanics and the phase field, in the manner of Lethe's auxiliary
// physics. It takes its step first, from the last accepted state, and then acts on the other two
// through a free strain, a load in the cells or the toughness. One that depends on them in turn
// corrects its step as they iterate. doc/architecture.md adds one.
#pragma once

#include <map>
#include <optional>

#include "fissura/base/vector.h"

namespace fissura {

using NamedFields = std::map<std::string, Vector>;

struct System;

/// A solution at one load, with its ghosts.
struct State {
  double load = 0;
  Vector displacement;
  Vector phase_field;
  /// Those of Problem::state_fields. A guess may leave them out, and then gets those of its load.
  NamedFields fields = {};
};

/// It lives on one mesh, and keeps no state of its own: refinement and resuming make a new one.
/// All functions are collective. Vectors have an entry for each local cell.
class Physics {
 public:
  virtual ~Physics() = default;

  /// Evaluates its formulas at this t before any solving, so that they may throw an InputError.
  virtual void try_load(double /*load*/) {}
  /// Whether its fields depend on the way to a load, and not on that load alone.
  virtual bool has_memory() const { return true; }
  /// Sets its own fields for the load `to`. They come with their values at `from`.
  virtual void step(const State& /*from*/, double /*to*/, NamedFields& /*fields*/) {}

  /// These two correct its fields in the system for the present state, and return the share by
  /// which that matters. The first follows each step of the mechanics, and has to leave that in
  /// balance. The second waits until the rest has converged, which it may then undo.
  virtual double follow_mechanics(System& /*system*/) { return 0; }
  virtual double catch_up(System& /*system*/) { return 0; }
  /// Whenever the system's fields have changed, before the mechanics sees them.
  virtual void set_fields(const NamedFields& /*fields*/) {}

  /// For one that picks the time steps: how long this one is, if 1 is as long as is right. That has
  /// to go about with the time between the two.
  virtual std::optional<double> pace(const State& /*from*/, const State& /*to*/) const {
    return {};
  }
  /// Of the user's first step, the share that it starts with.
  virtual double first_share() const { return 1; }

  /// It has to declare Trait::self_strained for the first to be called, and Trait::weakening for
  /// the second, which multiplies each cell's share of its Gc.
  virtual void add_free_strains(const NamedFields& /*fields*/, Vector& /*strains*/) const {}
  virtual void scale_toughness(const NamedFields& /*fields*/, Vector& /*shares*/) const {}

  /// Returns the share of each cell's driving energy that counts in the step from the accepted
  /// state, or nothing if all of it does.
  virtual Vector drive_shares() { return {}; }

  /// For adaptivity. Adds the energy that each owned cell which `is_wanted` misses by having one
  /// value. Returns an energy to measure that against, in case the body has none of its own.
  virtual double add_errors(double /*load*/, const std::vector<char>& /*is_wanted*/,
                            Vector& /*errors*/) const {
    return 0;
  }
  /// What field files and probes show of it.
  virtual NamedFields shown() const { return {}; }
};

}  // namespace fissura
