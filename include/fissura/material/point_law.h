// A material law at one point of a solid, with named inputs and outputs, and with a state that it
// carries from step to step. The form is that of ASPECT's material models, with the old and the new
// state of RACCOON. Within a step the stress derives from the incremental energy
//
//   g (degraded energy + dissipation) + kept energy
//
// (Ortiz and Stainier, 1999), so Newton's method stays a minimization, with a symmetric matrix.
#pragma once

#include "fissura/material/elasticity.h"

namespace fissura {

/// One object serves all points of one material. Threads call it at the same time.
class PointLaw {
 public:
  virtual ~PointLaw() = default;

  struct Input {
    Symmetric<3> strain;  ///< less the free strain
    double degradation = 1;
    double duration = 0;            ///< of the step so far, in t
    const double* state = nullptr;  ///< at the end of the last step that converged
  };
  /// The energies are per volume.
  struct Output : SplitStress<3> {
    double degraded_energy;
    double kept_energy;
    double driving_fall = 0;  ///< what a unit of phi takes from the driving energy
    double dissipation = 0;   ///< in this step, before degradation
  };
  /// The derivatives of the two parts of the stress.
  struct Tangent {
    Modulus<3> degraded;
    Modulus<3> kept;
  };

  virtual Output respond(const Input& input) const = 0;
  virtual Tangent tangent(const Input& input) const = 0;
  /// Writes the state that the point has if the step ends at this input.
  virtual void advance(const Input& /*input*/, double* /*state*/) const {}

  /// In plane stress, the strain along z that leaves no stress along z. By Newton's method.
  virtual double strain_across_plane(Input input) const {
    constexpr int most_steps = 20;
    const double g = input.degradation;
    for (int step = 0; step < most_steps; ++step) {
      const Output stress = respond(input);
      const Tangent modulus = tangent(input);
      const double change = (g * stress.degraded[2] + stress.kept[2]) /
                            (g * modulus.degraded[2][2] + modulus.kept[2][2]);
      input.strain[2] -= change;
      if (change * change <= 1e-24 * contract<3>(input.strain, input.strain)) break;
    }
    return input.strain[2];
  }
};

/// An energy split, which has no state, in that form.
template <typename Split>
class SplitLaw : public PointLaw {
 public:
  SplitLaw(const Split& split, const Material& material)
      : split_(split), lame_(material.lame(false)) {}

  Output respond(const Input& input) const override {
    const SplitStress<3> stress = split_.template stress<3>(input.strain, lame_);
    Output output{stress, contract<3>(stress.degraded, input.strain) / 2,
                  contract<3>(stress.kept, input.strain) / 2};
    if constexpr (has_driving_fall<Split>)
      output.driving_fall = split_.template driving_fall<3>(stress.degraded);
    return output;
  }

  Tangent tangent(const Input& input) const override {
    Tangent parts{split_.template tangent<3>(input.strain, lame_), {}};
    const Modulus<3> whole = elastic_modulus<3>(lame_);
    for (int i = 0; i < 6 && !Split::is_linear; ++i)
      for (int j = 0; j < 6; ++j) parts.kept[i][j] = whole[i][j] - parts.degraded[i][j];
    return parts;
  }

  double strain_across_plane(Input input) const override {
    const Symmetric<3>& e = input.strain;
    if constexpr (finds_strain_across_plane<Split>)
      return split_.strain_across_plane({e[0], e[1], e[3]}, lame_, input.degradation);
    return PointLaw::strain_across_plane(input);
  }

 private:
  Split split_;
  Lame lame_;
};

}  // namespace fissura
