// Hughes's B-bar method (1980) for a batch of cells, against locking. Each point takes the cell's
// mean dilatation in place of its own, and so the pressures at all points act through the mean
// gradients of the shape functions. Few meshes need it, so it stays out of the kernels' inlined
// loops.
#pragma once

#include "fissura/material/elasticity.h"
#include "fissura/mesh/shape_gradients.h"

namespace fissura {

template <int dim, int n_nodes>
class MeanDilatation {
 public:
  static constexpr int n_unknowns = n_nodes * dim;
  using NodalLanes = std::array<Lanes, n_unknowns>;
  using TensorLanes = std::array<Lanes, n_components<dim>>;
  enum Part { degraded, kept };

  /// For the cells from `first` on. Those for which `averages` is 0 stay as they are.
  [[gnu::noinline]] void start(const Mesh& mesh, int first, const char* averages,
                               const Lanes& inverse_volume, const NodalLanes& u) {
    using Gradients = ShapeGradients<dim, n_nodes>;
    averages_ = averages;
    gradient_ = {};
    dilatation_ = pressures_[degraded] = pressures_[kept] = {};
    for (int q = 0; q < Gradients::n_points; ++q) {
      NodalLanes gradient;
      Gradients::in_batch(mesh, first, q, gradient);
      for (int k = 0; k < n_unknowns; ++k)
        for (int lane = 0; lane < n_lanes; ++lane)
          gradient_[k][lane] +=
              mesh.weight(first + lane, q) * inverse_volume[lane] * gradient[k][lane];
    }
    for (int k = 0; k < n_unknowns; ++k)
      for (int lane = 0; lane < n_lanes; ++lane)
        dilatation_[lane] += gradient_[k][lane] * u[k][lane];
  }

  [[gnu::noinline]] void adjust(TensorLanes& strain) const { replace_trace(strain, dilatation_); }

  /// Takes the pressure out of a point's stress, and puts it aside.
  [[gnu::noinline]] void collect(Part part, TensorLanes& stress) {
    const Lanes taken = replace_trace(stress, {});
    for (int lane = 0; lane < n_lanes; ++lane) pressures_[part][lane] += taken[lane];
  }

  /// Those of the pressures that were put aside.
  [[gnu::noinline]] void add_forces(Part part, NodalLanes& forces) const {
    for (int k = 0; k < n_unknowns; ++k)
      for (int lane = 0; lane < n_lanes; ++lane)
        forces[k][lane] += pressures_[part][lane] * gradient_[k][lane];
  }

 private:
  /// Returns what it took from each normal component.
  Lanes replace_trace(TensorLanes& tensor, const Lanes& trace) const {
    Lanes taken;
    for (int lane = 0; lane < n_lanes; ++lane) {
      double excess = -trace[lane];
      for (int i = 0; i < dim; ++i) excess += tensor[i][lane];
      taken[lane] = averages_[lane] * excess / dim;
      for (int i = 0; i < dim; ++i) tensor[i][lane] -= taken[lane];
    }
    return taken;
  }

  const char* averages_;
  NodalLanes gradient_;
  Lanes dilatation_;
  std::array<Lanes, 2> pressures_;
};

}  // namespace fissura
