// The steps so far, as far as they tell whether the body has given way.
#pragma once

#include "fissura/system/system.h"

namespace fissura {

/// Collective. The largest force of the supports that t moves, or failing that their moment, or the
/// pressure of a fluid whose volume is given. Nothing if t only sets forces or temperatures.
std::optional<double> driven_reaction(const System& system);

struct LoadCurve {
  struct Row {
    double load;
    double force;  ///< the driven reaction, or else |t|
    double elastic_energy;
    double crack_size;
  };

  /// The row of the largest force, which is all zero before the first.
  Row peak() const;
  /// The last row, or one before it. Before the first, that is the start.
  Row back(std::size_t n = 0) const { return n < rows.size() ? rows[rows.size() - 1 - n] : start; }
  /// In magnitude.
  double largest_load() const;
  /// Whether the force has fallen from its peak because the cracks have grown.
  bool has_given_way() const;

  std::vector<Row> rows;
  Row start{};  ///< the unloaded body, or t = 0 in a later stage
};

}  // namespace fissura
