// How far a matrix may fall behind its cells. Nothing is assembled until some cell's coefficient
// has drifted by the share `trigger`. Then all are that have drifted by `renewal`, so that one
// factorization serves for several iterations. The residual is always exact.
// The rule is the same everywhere. Renewing only near the cell that is due would save some fronts,
// but tips symmetric cracks to one side early, or carries a crack past a place where it stops.
#pragma once

namespace fissura {

struct Lag {
  double trigger = 0;
  double renewal = 0;
  double floor = 0;            ///< added to both values of a stiffness that has fallen
  bool renews_factor = false;  ///< even one that may be older than its matrix
};

/// 1 if either value exceeds the other by more than `share`. It has no branch, for vector loops.
inline int drifted(double a, double b, double share) {
  return static_cast<int>(a > (1 + share) * b) | static_cast<int>(b > (1 + share) * a);
}

}  // namespace fissura
