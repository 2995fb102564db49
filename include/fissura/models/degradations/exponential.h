// A degradation under which AT2 stays nearly linear up to its peak,
//
//   g = (1 - exp(-k (1 - phi)^n)) / (1 - exp(-k)),
//
// of Sargado, Keilegavlen, Berre and Nordbotten (2018). The exponent n sets k.
#pragma once

#include <algorithm>
#include <cmath>

#include "fissura/material/degradation.h"

namespace fissura {

class ExponentialDegradation {
 public:
  explicit ExponentialDegradation(double exponent) : n_(exponent) {
    // The phase field at a uniform bar's peak stress, in a form that also holds at n = 2.
    const double p = 2 / (std::sqrt(5 * n_ * n_ - 6 * n_ + 1) + n_ + 1);
    k_ = ((n_ - 2) * p + 1) / (n_ * p * std::pow(1 - p, n_));
    scale_ = 1 / (1 - std::exp(-k_));
  }

  DegradationValue operator()(double phi) const {
    const double intact = 1 - phi;
    const double power = n_ == 2 ? 1 : std::pow(std::abs(intact), n_ - 2);
    const double argument = k_ * power * intact * intact;
    const double decay = std::exp(-argument);
    const double secant = scale_ * n_ * k_ * power * decay;
    return {scale_ * (1 - decay), -secant * intact, secant * std::max(1.0, n_ - 1 - n_ * argument)};
  }

 private:
  double n_;
  double k_;
  double scale_;
};

}  // namespace fissura
