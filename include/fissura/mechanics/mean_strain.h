// The mean strain of a cell, for laws that are evaluated once in each.
#pragma once

#include "fissura/material/elasticity.h"
#include "fissura/mechanics/tied_node.h"
#include "fissura/mesh/mesh.h"

namespace fissura {

inline Point times(const Symmetric<3>& a, const Point& b) {
  return {a[0] * b[0] + a[3] * b[1] + a[5] * b[2], a[3] * b[0] + a[1] * b[1] + a[4] * b[2],
          a[5] * b[0] + a[4] * b[1] + a[2] * b[2]};
}

/// a b + b a
inline Symmetric<3> symmetric_product(const Point& a, const Point& b) {
  return {2 * a[0] * b[0],           2 * a[1] * b[1],           2 * a[2] * b[2],
          a[0] * b[1] + a[1] * b[0], a[1] * b[2] + a[2] * b[1], a[0] * b[2] + a[2] * b[0]};
}

/// From a cell's nodal displacements to its mean strain, and from a stress back to nodal forces.
class MeanStrain {
 public:
  MeanStrain(const Mesh& mesh, int cell) : mesh_(&mesh), cell_(cell) {
    for (int q = 0; q < mesh.points_per_cell; ++q)
      for (int a = 0; a < mesh.nodes_per_cell; ++a) {
        const double share = mesh.weight(cell, q) / mesh.volumes[cell];
        gradients_[a] = gradients_[a] + share * mesh.gradient(cell, q, a);
        hoop_strains_[a] += share * mesh.hoop_strain(cell, q, a);
      }
  }

  Symmetric<3> of_node(int a, const Point& u) const {
    Symmetric<3> strain = symmetric_product(0.5 * u, gradients_[a]);
    strain[2] += hoop_strains_[a] * u[0];
    return strain;
  }
  Symmetric<3> operator()(const Vector& displacement) const {
    Symmetric<3> sum{};
    for (int a = 0; a < mesh_->nodes_per_cell; ++a) {
      const Symmetric<3> part =
          of_node(a, nodal_value(displacement, mesh_->node(cell_, a), mesh_->dim));
      for (int i = 0; i < 6; ++i) sum[i] += part[i];
    }
    return sum;
  }
  Tensor gradient(const Vector& displacement) const {
    Tensor sum;
    for (int a = 0; a < mesh_->nodes_per_cell; ++a) {
      const Point u = nodal_value(displacement, mesh_->node(cell_, a), mesh_->dim);
      for (int i = 0; i < 3; ++i) sum[i] = sum[i] + u[i] * gradients_[a];
      sum[2][2] += hoop_strains_[a] * u[0];
    }
    return sum;
  }
  Point force(int a, const Symmetric<3>& stress) const {
    return mesh_->volumes[cell_] *
           (times(stress, gradients_[a]) + Point(hoop_strains_[a] * stress[2]));
  }

 private:
  const Mesh* mesh_;
  int cell_;
  std::array<Point, 8> gradients_;
  std::array<double, 8> hoop_strains_{};
};

}  // namespace fissura
