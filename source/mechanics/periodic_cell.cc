#include "fissura/mechanics/periodic_cell.h"

#include "fissura/mechanics/tied_node.h"

namespace fissura {
namespace {

Tensor unit_of_component(int component) {
  const std::string_view name = mean_components[component];
  Tensor tensor;
  tensor[name[0] - 'x'][name[1] - 'x'] = tensor[name[1] - 'x'][name[0] - 'x'] = 1;
  return tensor;
}

Tensor dyad(const Point& a, const Point& b) { return {a[0] * b, a[1] * b, a[2] * b}; }

double contracted(const Tensor& a, const Tensor& b) {
  return dot(a[0], b[0]) + dot(a[1], b[1]) + dot(a[2], b[2]);
}

/// Of the symmetric part.
double component_of(const Tensor& tensor, int component) {
  return contracted(tensor, unit_of_component(component)) / (component < 3 ? 1 : 2);
}

}  // namespace

std::vector<int> mean_components_in(int dim) {
  return dim == 2 ? std::vector{0, 1, 3} : std::vector{0, 1, 2, 3, 4, 5};
}

PeriodicCell::PeriodicCell(const MeanLoading& loading, const Mesh& mesh)
    : loading_(loading), mesh_(mesh), images_(mesh.periodicity.images) {
  Tensor moment;
  moment[2][2] = mesh.dim == 2 ? 1 : 0;
  for (const Periodicity::Image& image : images_) moment = moment + dyad(image.shift, image.shift);
  const Tensor minors = cofactor(moment);
  for (const Periodicity::Image& image : images_)
    weights_.push_back(1 / dot(moment[0], minors[0]) * times(minors, image.shift));
  for (const int component : mean_components_in(mesh.dim))
    if (!loading.strain[component]) free_strains_.push_back(unit_of_component(component));
}

std::vector<Point> PeriodicCell::at_sides(const Vector& field) const {
  std::vector<Point> values;
  for (const Periodicity::Image& image : images_)
    for (const GlobalIndex node : {image.node, image.original})
      values.push_back(mesh_.nodes.owns(node)
                           ? nodal_value(field, mesh_.nodes.local(node), mesh_.dim)
                           : Point());
  mpi::sum_in_place(values.at(0).data(), 3 * values.size());
  return values;
}

void PeriodicCell::add_at(GlobalIndex node, const Point& value, Vector& field) const {
  for (int d = 0; d < mesh_.dim && mesh_.nodes.owns(node); ++d)
    field[mesh_.dim * mesh_.nodes.local(node) + d] += value[d];
}

void PeriodicCell::fold(Vector& forces) const {
  const std::vector<Point> values = at_sides(forces);
  for (std::size_t i = 0; i < images_.size(); ++i) {
    add_at(images_[i].original, values[2 * i], forces);
    add_at(images_[i].node, -1 * values[2 * i], forces);
  }
}

void PeriodicCell::unfold(Vector& displacement) const {
  const std::vector<Point> values = at_sides(displacement);
  for (std::size_t i = 0; i < images_.size(); ++i)
    add_at(images_[i].node, values[2 * i + 1] - values[2 * i], displacement);
}

Tensor PeriodicCell::mean_gradient(const Vector& displacement) const {
  const std::vector<Point> values = at_sides(displacement);
  Tensor gradient;
  for (std::size_t i = 0; i < images_.size(); ++i)
    gradient = gradient + dyad(values[2 * i] - values[2 * i + 1], weights_[i]);
  return gradient;
}

Tensor PeriodicCell::unbalanced_stress(const Vector& reaction) const {
  const std::vector<Point> values = at_sides(reaction);
  Tensor sum;
  for (std::size_t i = 0; i < images_.size(); ++i)
    sum = sum + dyad(values[2 * i], images_[i].shift);
  return 1 / mesh_.periodicity.volume * sum;
}

void PeriodicCell::set_state(double load, Vector& displacement, Vector& external_force) {
  const Tensor present = mean_gradient(displacement);
  Tensor strain;
  stress_ = {};
  for (const int k : mean_components_in(mesh_.dim)) {
    const Expression& given = loading_.strain[k];
    strain = strain + (given ? given({}, load) : component_of(present, k)) * unit_of_component(k);
    if (loading_.stress[k]) stress_ = stress_ + loading_.stress[k]({}, load) * unit_of_component(k);
  }
  for (int node = 0; node < mesh_.nodes.n_owned(); ++node)
    add_at(mesh_.nodes.global(node), times(strain + -1 * present, mesh_.positions[node]),
           displacement);
  unfold(displacement);
  for (std::size_t i = 0; i < images_.size(); ++i) {
    add_at(images_[i].node, times(strain, images_[i].shift), displacement);
    const Point force = mesh_.periodicity.volume * times(stress_, weights_[i]);
    add_at(images_[i].node, force, external_force);
    add_at(images_[i].original, -1 * force, external_force);
  }
  mesh_.nodes.update_ghosts(displacement, mesh_.dim);
}

double PeriodicCell::balance(Vector& reaction, Vector& residual) const {
  Vector left = reaction;
  fold(left);
  const int n = mesh_.dim * mesh_.nodes.n_owned();
  add(residual, -1, left, n);
  add(reaction, -1, left, n);
  double square = dot(left, left, n);
  const Tensor stress = unbalanced_stress(reaction);
  for (const Tensor& strain : free_strains_) {
    double lever = 0;  // as if the misfit were shared among the nodes
    for (const Periodicity::Image& image : images_)
      lever += dot(times(strain, image.shift), times(strain, image.shift));
    square += std::pow(mesh_.periodicity.volume * contracted(stress, strain), 2) / lever;
  }
  return square;
}

Vector PeriodicCell::components_of(const Tensor& tensor) const {
  Vector values;
  for (const int k : mean_components_in(mesh_.dim)) values.push_back(component_of(tensor, k));
  return values;
}

Vector PeriodicCell::strains(const Vector& displacement) const {
  return components_of(mean_gradient(displacement));
}

Vector PeriodicCell::stresses(const Vector& reaction) const {
  return components_of(stress_ + unbalanced_stress(reaction));
}

}  // namespace fissura
