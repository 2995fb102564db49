// A further physics beside the mechanics and the phase field, in the manner of Lethe's auxiliary
// physics. It takes its step first, from the last accepted state, and then acts on the other two
// through a free strain or through the toughness. doc/architecture.md adds one.
#pragma once

#include <map>

#include "fissura/base/vector.h"

namespace fissura {

using NamedFields = std::map<std::string, Vector>;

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

  /// It has to declare Trait::self_strained for the first to be called, and Trait::weakening for
  /// the second, which multiplies each cell's share of its Gc.
  virtual void add_free_strains(const NamedFields& /*fields*/, Vector& /*strains*/) const {}
  virtual void scale_toughness(const NamedFields& /*fields*/, Vector& /*shares*/) const {}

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
