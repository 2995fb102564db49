// The law of an interface: a traction that rises steeply to the strength, and then falls linearly
// with the jump of the displacement, so that the area under it is the toughness. It unloads along
// the secant. After Camanho and Davila (2002), with the energy Y of the undamaged spring,
//
//   Y = (Kn opening^2 + Ks slide^2) / 2,      B = the share of Y that is due to sliding,
//   G = (1 - B) GI + B GII,                   Y0 = (1 - B) ft^2 / (2 Kn) + B fs^2 / (2 Ks).
//
// Damage starts at Y0. The state is the *debonding*, the share of G that is spent. Unlike a loss of
// stiffness, it keeps its meaning when finer cells bring stiffer springs. Their ratio is that of
// Turon and others (2010), with which a change of B alone neither damages nor heals.
#pragma once

#include <algorithm>
#include <cmath>

namespace fissura {

/// What a case says of an interface.
struct Bond {
  double toughness;
  double sliding_toughness;
  double strength;  ///< 0 if it is left to the program
  double shear_strength;
  double friction_coefficient;
};

/// At one share of sliding, where the law has a potential.
struct BondMode {
  /// That of a bond which was whole, at the energy Y.
  double debonding(double energy) const {
    return std::clamp((std::sqrt(energy * onset) / toughness - rise()) / (1 - rise()), 0.0, 1.0);
  }
  /// The share of the springs that is left.
  double secant(double debonding) const {
    return rise() * (1 - debonding) / (rise() + debonding * (1 - rise()));
  }
  /// The jump at the strength, over that at which the traction ends.
  double rise() const { return onset / toughness; }

  double onset = 1;  ///< Y0
  double toughness = 2;
};

class BondLaw {
 public:
  /// Neither spring gets less than this stiffness.
  BondLaw(const Bond& bond, double stiffness) : bond_(bond) {
    constexpr double most_unequal = 30;
    const double in_opening = bond.strength * bond.strength / bond.toughness;
    const double in_sliding = bond.shear_strength * bond.shear_strength / bond.sliding_toughness;
    const double ratio = std::clamp(in_sliding / in_opening, 1 / most_unequal, most_unequal);
    // A spring must not store more than the toughness.
    normal_stiffness = std::max({stiffness, stiffness / ratio, in_opening});
    shear_stiffness = std::max(ratio * normal_stiffness, in_sliding);
    steepest_fall = std::max(in_opening, in_sliding);
  }

  BondMode mode(double share_of_sliding) const {
    const auto mixed = [&](double in_opening, double in_sliding) {
      return in_opening + share_of_sliding * (in_sliding - in_opening);
    };
    return {mixed(bond_.strength * bond_.strength / (2 * normal_stiffness),
                  bond_.shear_strength * bond_.shear_strength / (2 * shear_stiffness)),
            mixed(bond_.toughness, bond_.sliding_toughness)};
  }

  double normal_stiffness;
  double shear_stiffness;
  double steepest_fall;  ///< strength^2 / toughness, in the worse mode

 private:
  Bond bond_;
};

}  // namespace fissura
