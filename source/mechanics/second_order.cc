#include "fissura/mechanics/second_order.h"

#include "fissura/material/solid_law.h"
#include "fissura/mechanics/mean_strain.h"
#include "fissura/mechanics/stress.h"

namespace fissura {
namespace {

/// A weaker cell belongs to a crack, and its strain is an opening.
constexpr double sound_above = 0.5;
/// A cantilever's load changes by this many times the mean square of its rotation (Bisshopp and
/// Drucker, 1945).
constexpr double change_by_rotation = 0.85;
/// A smaller one may be rounding.
constexpr double least_strain = 1e-7;
constexpr int most_relaxations = 6;

/// Sums over the mean strains of the sound cells.
class SoundCells {
 public:
  SoundCells(const Mesh& mesh, const ElasticModel& model, const CellMaterials& materials,
             const Vector& degradation)
      : mesh_(mesh),
        plane_stress_(model.plane_stress),
        materials_(materials),
        degradation_(degradation) {}

  Symmetric<3> stress(int cell, Symmetric<3> strain) const {
    if (degradation_[cell] < sound_above) return {};
    const Material& material = materials_[cell];
    Lame lame = material.lame(plane_stress_);
    // A larger one would lock here.
    lame.lambda = std::min(lame.lambda, 4 * lame.mu);
    Symmetric<3> result = elastic_stress<3>(strain, lame);
    for (int i = 0; i < 6 && material.orthotropy; ++i)
      result[i] = contract<3>(material.orthotropy->modulus[i], strain);
    for (double& entry : result) entry *= degradation_[cell];
    return result;
  }

  /// Collective. The integral of a : C : b.
  double work(const std::vector<Symmetric<3>>& a, const std::vector<Symmetric<3>>& b) const {
    double sum = 0;
    for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell)
      sum += mesh_.volumes[cell] * contract<3>(stress(cell, a[cell]), b[cell]);
    return mpi::sum(sum);
  }

  /// Collective. One step of the steepest descent, with the matrix as its metric.
  void relax(Mechanics& mechanics, std::vector<Symmetric<3>>& strains) const {
    Vector forces(mechanics.displacement().size());
    for (int cell = 0; cell < mesh_.cells.n_local(); ++cell) {
      const MeanStrain mean(mesh_, cell);
      const Symmetric<3> own = stress(cell, strains[cell]);
      for (int a = 0; a < mesh_.nodes_per_cell; ++a)
        set_nodal_value(forces, mesh_.node(cell, a), mesh_.dim,
                        nodal_value(forces, mesh_.node(cell, a), mesh_.dim) - mean.force(a, own));
    }
    const Vector motion = mechanics.answer_to(forces);
    std::vector<Symmetric<3>> change(strains.size());
    for (int cell = 0; cell < mesh_.cells.n_local(); ++cell)
      change[cell] = MeanStrain(mesh_, cell)(motion);
    const double length = -work(strains, change) / work(change, change);
    for (std::size_t cell = 0; cell < strains.size() && std::isfinite(length); ++cell)
      for (int i = 0; i < 6; ++i) strains[cell][i] += length * change[cell][i];
  }

 private:
  const Mesh& mesh_;
  bool plane_stress_;
  const CellMaterials& materials_;
  const Vector& degradation_;
};

}  // namespace

double second_order_change(Mechanics& mechanics, const Mesh& mesh, const ElasticModel& model,
                           const CellMaterials& materials, const Vector& degradation,
                           bool is_elastic, double telling) {
  const SoundCells cells(mesh, model, materials, degradation);
  const Vector stresses = cell_stresses(mechanics, mesh, degradation);
  std::vector<Symmetric<3>> quadratic(mesh.cells.n_local());
  std::array<double, 6> sums{};
  auto& [work, total_strain_work, third, turn, volume, noise] = sums;
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
    if (degradation[cell] < sound_above) continue;
    const Tensor gradient = MeanStrain(mesh, cell).gradient(mechanics.displacement());
    const Symmetric<3> strain = symmetric_part(gradient);
    quadratic[cell] = symmetric_part(0.5 * product(transposed(gradient), gradient) +
                                     -1 * product(whole_tensor(strain), whole_tensor(strain)));
    if (cell >= mesh.cells.n_owned()) continue;
    Symmetric<3> stress;
    std::copy_n(&stresses[6 * static_cast<std::size_t>(cell)], 6, stress.begin());
    work += mesh.volumes[cell] * contract<3>(stress, strain);
    total_strain_work += mesh.volumes[cell] * contract<3>(cells.stress(cell, strain), strain);
    third += mesh.volumes[cell] * contract<3>(stress, quadratic[cell]);
    turn += mesh.volumes[cell] * (trace<3>(quadratic[cell]) + contract<3>(strain, strain) / 2);
    volume += mesh.volumes[cell];
    noise += mesh.volumes[cell] * materials[cell].young_modulus * least_strain * least_strain;
  }
  mpi::sum_in_place(sums.data(), sums.size());
  // A body that moves or swells freely has no load, and its stress is noise.
  const double twice_energy = std::max({work, noise, 2 * mechanics.elastic_energy(degradation),
                                        model.has_free_strains ? total_strain_work : 0});
  if (!(twice_energy > 0 && volume > 0)) return 0;
  const double change =
      3 * std::abs(third) / twice_energy + change_by_rotation * std::abs(turn) / volume;
  if (!is_elastic || change > telling) return change;
  for (int round = 0;; ++round) {
    const double whole = change + 2 * cells.work(quadratic, quadratic) / twice_energy;
    if (whole <= telling || round == most_relaxations) return whole;
    cells.relax(mechanics, quadratic);
  }
}

}  // namespace fissura
