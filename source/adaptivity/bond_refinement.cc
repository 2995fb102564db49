#include "fissura/adaptivity/bond_refinement.h"

#include "fissura/geometry/thinning.h"

namespace fissura {
namespace {

/// Of the square of the strength.
constexpr double due_share = 0.7;
/// Of that, as far as refinement is expected to raise it. The stress asks for the rest.
constexpr double most_growth = 4;
/// In cells of the finest size, in 2D and 3D. A new mesh costs as much as the front takes for ten.
constexpr std::array<double, 2> margin = {40, 6};

}  // namespace

std::optional<Flagger> along_loaded_bonds(const System& system) {
  const Mesh& mesh = system.mesh;
  if (!mesh.has_twins) return {};
  std::vector<Point> points;
  Vector finest(system.problem.interfaces.size(), HUGE_VAL);
  for (const auto& [pair, nearness, resolving_size, softens] :
       system.mechanics.sharp_cracks().bonds(system.mechanics.displacement()))
    // At a front the square of the traction goes with the inverse of the size.
    if (is_larger(pair->size, resolving_size) &&
        nearness * std::min(pair->size / resolving_size, most_growth) > due_share) {
      points.push_back(mesh.positions[pair->nodes[0]]);
      finest[pair->interface] = std::min(finest[pair->interface], resolving_size);
    }
  points = mpi::all_gather(points);
  if (points.empty()) return {};
  mpi::min_in_place(finest.data(), finest.size());
  const double spacing = *std::min_element(finest.begin(), finest.end());
  return [finest, loaded = Vicinity(std::move(points), spacing)](const Mesh& finer) {
    Marks marks{std::vector<char>(finer.cells.n_owned()), nullptr};
    for (const auto& [side, interface, gap] : finer.lips) {
      if (interface == of_slit || side.cell >= finer.cells.n_owned()) continue;
      const FaceGeometry face = finer.face_geometry(side);
      const double size = std::pow(face.area, 1.0 / (finer.dim - 1));
      if (is_larger(size, finest[interface]) &&
          loaded.reaches(face.centre,
                         margin[finer.dim - 2] * finest[interface] + finer.sizes[side.cell]))
        marks.flags[side.cell] = 1;
    }
    return marks;
  };
}

void weigh_fronts_of_bonds(const System& system, Vector& errors) {
  constexpr double weight = 4;
  const Mesh& mesh = system.mesh;
  if (!mesh.has_twins) return;
  std::vector<Point> points;
  for (const SharpCracks::Loaded& bond :
       system.mechanics.sharp_cracks().bonds(system.mechanics.displacement()))
    if (bond.softens) points.push_back(mesh.positions[bond.pair->nodes[0]]);
  const double reach = system.coarse.stoutness;
  const Vicinity fronts(mpi::all_gather(points), reach / 4);
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
    if (fronts.reaches(mesh.centroids[cell], reach)) errors[cell] *= weight;
}

}  // namespace fissura
