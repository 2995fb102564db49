// What happens at one quadrature point of the mixed kernels, whatever the shape of its cell.
#pragma once

#include "fissura/material/solid_law.h"
#include "fissura/mechanics/elastic_model.h"

namespace fissura {

/// A point's state within a step. Between steps the elastic strain stands in its first six numbers.
struct PointState {
  static constexpr int size = 11;

  /// Null is the state of an elastic body.
  explicit PointState(const double* values);
  void write(double* values) const;

  PlasticState plastic;
  double ductile_work = 0;
  /// A cell that has flowed keeps only its mean volume, and its children would each have a pressure
  /// far above the yield stress. So on a new mesh, what they have beyond the old elastic dilatation
  /// becomes permanent.
  struct Volume {
    double permanent = 0;
    double elastic = 0;  ///< the cell's, with its free strain
    double of_cell = 0;  ///< which tells that the mesh is a new one
  } volume;
};

/// One for each kind of material.
class SolidPoint {
 public:
  SolidPoint(const Material& material, const ElasticModel& model, const CompiledSplit& split,
             bool plane_stress);

  /// The gradient that the law sees: without the free strain, and with the thickness of a plate.
  Tensor strained(const Tensor& gradient, double free_strain, const PointState& state) const;
  /// The derivative of that by the gradient.
  double shrinkage(double free_strain) const { return is_finite_ ? 1 / (1 + free_strain) : 1; }

  /// What the patches take the mean of. In plane stress that is the change of area, which only a
  /// closed crack resists.
  double swelling(const Tensor& strained) const {
    return Dilatation(in_patch(strained), is_finite_).value();
  }
  Tensor slope_of_swelling(const Tensor& strained) const {
    return Dilatation(in_patch(strained), is_finite_).slope();
  }
  /// Per volume, and zero if it takes no part.
  double compliance(double degradation) const;
  double compliance_when_shut(double degradation) const;

  struct Response {
    Tensor stress;           ///< Piola's first, without that of the patches, and not degraded
    double energy;           ///< of that
    double plastic_work;     ///< in this step
    Symmetric<3> kirchhoff;  ///< of the same stress: the true one times J
    double driving_energy;
    double driving_fall;
    PointState state;
  };
  /// `mean_stress` is that of the patches as an intact cell would have it, and `volume` their J.
  Response respond(const Tensor& strained, const PointState& before, double degradation,
                   double mean_stress, double volume) const;
  /// Here `mean_stress` is the degraded one. See SolidLaw::add_tangent.
  GradientModulus tangent(const Tensor& strained, const PointState& before, double degradation,
                          double mean_stress, double caution, int n_entries) const;

  /// The integral of the yield stress.
  double plastic_energy(const PointState& state) const;
  /// Put the elastic strain at the end of a step into its state, and the reverse.
  void pack(const Tensor& strained, const PointState& before, PointState& state) const;
  void unpack(const Tensor& strained, PointState& state) const;

  bool has_voids() const { return law_->void_compliance > 0 || plasticity_; }

 private:
  Tensor in_patch(Tensor strained) const {
    if (plane_stress_) strained[2][2] = 0;
    return strained;
  }

  std::unique_ptr<SolidLaw> law_;
  std::unique_ptr<PointLaw> split_;  ///< null if the whole energy drives
  std::optional<Plasticity> plasticity_;
  Lame lame_;
  double onset_;  ///< the driving energy at which AT1 starts to damage
  bool is_finite_;
  bool plane_stress_;
};

}  // namespace fissura
