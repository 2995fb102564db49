// How far a matrix may fall behind its cells. Nothing is assembled until some cell's coefficient
// has drifted by the share `trigger`. Then all are that have drifted by `renewal`, so that one
// factorization serves for several iterations. The residual is always exact.
// The rule is the same everywhere. Renewing only near the cell that is due would save some fronts,
// but tips symmetric cracks to one side early, or carries a crack past a place where it stops.
#pragma once

namespace fissura {

/// Under which laws the factor may be older still than its matrix.
enum class Ageing { never, if_nonlinear, always };

struct Lag {
  double trigger = 0;
  double renewal = 0;
  double floor = 0;  ///< added to both values of a stiffness that has fallen
  Ageing ageing = Ageing::if_nonlinear;
};

/// 1 if either value exceeds the other by more than `share`. It has no branch, for vector loops.
inline int drifted(double a, double b, double share) {
  return static_cast<int>(a > (1 + share) * b) | static_cast<int>(b > (1 + share) * a);
}

}  // namespace fissura
