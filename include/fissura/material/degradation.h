// The degradation g(phi) is the share of its stiffness that damaged material keeps: g(0) = 1 and
// g(1) = 0. A law is a function object that gives g with its derivatives.
#pragma once

#include <algorithm>
#include <functional>
#include <memory>

#include "fissura/base/indices.h"
#include "fissura/material/crack_density.h"

namespace fissura {

struct DegradationValue {
  double value;
  double slope;
  /// What stands for g'' in the matrix. It is never negative, and never below the secant
  /// -g' / (1 - phi), so that a step cannot carry phi past 1.
  double curvature;
};

/// g = (1 - phi)^2
struct QuadraticDegradation {
  DegradationValue operator()(double phi) const {
    return {(1 - phi) * (1 - phi), -2 * (1 - phi), 2};
  }
};

/// One law, with its constants for each kind of material.
class Degradation {
 public:
  virtual ~Degradation() = default;

  virtual DegradationValue at(double phi, int kind) const = 0;
  /// For these cells. `value` includes the residual stiffness.
  virtual void evaluate(const double* phi, const std::vector<int>& kind_of_cell, Indices cells,
                        double* value, double* slope, double* curvature) const = 0;
};

/// Compiles the loop over the cells for a law, so that it is picked once and not in each cell.
template <typename Law>
class DegradationBy : public Degradation {
 public:
  explicit DegradationBy(std::vector<Law> laws) : laws_(std::move(laws)) {}

  DegradationValue at(double phi, int kind) const override { return laws_[kind](phi); }

  void evaluate(const double* phi, const std::vector<int>& kind_of_cell, Indices cells,
                double* value, double* slope, double* curvature) const override {
    const auto evaluate_with = [&](const auto& law_of) {
      cells.largest_of([=](int cell, int /*k*/) {
        const DegradationValue g = law_of(cell)(phi[cell]);
        value[cell] = residual_stiffness + (1 - residual_stiffness) * g.value;
        slope[cell] = g.slope;
        curvature[cell] = g.curvature;
        return 0.0;
      });
    };
    if (laws_.size() == 1)
      evaluate_with([law = laws_[0]](int /*cell*/) { return law; });
    else
      evaluate_with([laws = laws_.data(), kinds = kind_of_cell.data()](int cell) {
        return laws[kinds[cell]];
      });
  }

 private:
  std::vector<Law> laws_;
};

/// The laws of the phase field, the same in the whole body.
struct FractureModel {
  CrackDensity density;
  /// If the law takes its strength from the material: the longest l that suits it without a shield.
  std::function<double(const Material&)> longest_length_scale;
  std::function<std::unique_ptr<Degradation>(const std::vector<Material>& kinds)> make_degradation;

  /// `make_law(material)` gives a function object like QuadraticDegradation.
  template <typename MakeLaw>
  void degrade_by(const MakeLaw& make_law) {
    using Law = decltype(make_law(Material()));
    make_degradation = [make_law](const std::vector<Material>& kinds) {
      std::vector<Law> laws;
      std::transform(kinds.begin(), kinds.end(), std::back_inserter(laws), make_law);
      return std::make_unique<DegradationBy<Law>>(std::move(laws));
    };
  }
};

}  // namespace fissura
