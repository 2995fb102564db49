// A cell that repeats in all directions. The displacement of a node's image is
//
//   u(x + shift) = u(x) + E shift,
//
// for the mean strain E, and the mean stress is the sum of force x shift over the images, divided
// by the volume. Each component has one of the two prescribed. The other follows from the
// displacement, so nothing is stored.
#pragma once

#include "fissura/mechanics/loading.h"

namespace fissura {

/// Those of mean_components that a body of this dimension has.
std::vector<int> mean_components_in(int dim);

/// All functions but the accessors are collective. Vectors of results have an entry for each of
/// mean_components_in().
class PeriodicCell {
 public:
  /// Keeps the references.
  PeriodicCell(const MeanLoading& loading, const Mesh& mesh);

  /// Gives a guess the prescribed strains, and adds the forces that do the stresses' work.
  void set_state(double load, Vector& displacement, Vector& external_force);
  void scale_load(double factor) { stress_ = factor * stress_; }

  /// On the sides, `reaction` comes with the whole force. What the copies of a node leave of it
  /// goes into the original's `residual`. Returns the square of that, and of the free components'
  /// misfit.
  double balance(Vector& reaction, Vector& residual) const;

  Vector strains(const Vector& displacement) const;
  Vector stresses(const Vector& reaction) const;

  /// The tensors of a unit of each strain that is not prescribed.
  const std::vector<Tensor>& free_strains() const { return free_strains_; }
  /// Of owned values. The first moves those of the images to their originals, and the second copies
  /// them back.
  void fold(Vector& forces) const;
  void unfold(Vector& displacement) const;

 private:
  /// The values at each image and then at its original, on all ranks.
  std::vector<Point> at_sides(const Vector& field) const;
  void add_at(GlobalIndex node, const Point& value, Vector& field) const;
  Tensor mean_gradient(const Vector& displacement) const;
  /// Of the reactions alone.
  Tensor unbalanced_stress(const Vector& reaction) const;
  Vector components_of(const Tensor& tensor) const;

  const MeanLoading& loading_;
  const Mesh& mesh_;
  const std::vector<Periodicity::Image>& images_;
  std::vector<Point> weights_;  ///< the sum of jump x weight over the images is the gradient
  std::vector<Tensor> free_strains_;
  Tensor stress_;  ///< as far as it is prescribed
};

}  // namespace fissura
