#pragma once

#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <random>
#include <string>

#include "fissura/base/text.h"
#include "fissura/input/case.h"
#include "fissura/input/choices.h"
#include "fissura/mesh/forest.h"
#include "fissura/mesh/selection.h"

namespace fissura {

/// The unit square or cube, refined `levels` times where `is_fine` holds at a centroid.
struct TestMesh {
  TestMesh(const std::vector<int>& cells, int levels = 0, bool (*is_fine)(const Point&) = nullptr) {
    MeshSource source;
    source.box_upper = {1, 1, cells.size() == 3 ? 1.0 : 0.0};
    source.box_cells = cells;
    coarse = load_coarse_mesh(source);
    const std::unique_ptr<Forest> forest = make_forest(coarse, 0);
    mesh = forest->build_mesh();
    for (int level = 0; level < levels; ++level) {
      std::vector<char> flags(mesh.cells.n_owned());
      for (std::size_t cell = 0; cell < flags.size(); ++cell)
        flags[cell] = static_cast<char>(is_fine(mesh.centroids[cell]));
      CellRows nothing;
      forest->refine(flags, nothing, {}, HUGE_VAL);
      mesh = forest->build_mesh();
    }
  }

  CellMaterials uniform(const Material& material) const {
    return {{material}, std::vector<int>(mesh.cells.n_local())};
  }

  CoarseMesh coarse;
  Mesh mesh;
};

/// Kuhn's simplices in the unit square or cube, with n edges a side and the inner nodes shaken.
inline void write_simplices(const Path& path, int dim, int n) {
  const std::array<int, 4> strides = {1, n + 1, (n + 1) * (n + 1), (n + 1) * (n + 1) * (n + 1)};
  std::mt19937 random(static_cast<unsigned>(n));
  std::uniform_real_distribution<double> shake(-0.2, 0.2);
  std::ofstream file(path);
  file << "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" << strides[dim] << '\n';
  std::vector<int> corners;
  for (int node = 0; node < strides[dim]; ++node) {
    bool is_corner = true;
    file << node + 1;
    for (int d = 0; d < 3; ++d) {
      const int i = node / strides[d] % (n + 1);
      is_corner &= i < n;
      file << ' ' << (i + (i % n == 0 ? 0 : shake(random))) / n;
    }
    file << '\n';
    if (is_corner) corners.push_back(node + 1);
  }
  file << "$EndNodes\n$Elements\n" << corners.size() * (dim == 2 ? 2 : 6) << '\n';
  int number = 0;
  std::array<int, 3> axes = {0, 1, 2};
  for (const int corner : corners) do {
      file << ++number << (dim == 2 ? " 2" : " 4") << " 2 1 1 " << corner;
      for (int d = 0, node = corner; d < dim; ++d) file << ' ' << (node += strides[axes[d]]);
      file << '\n';
    } while (std::next_permutation(axes.begin(), axes.begin() + dim));
  file << "$EndElements\n";
}

inline CoarseMesh shaken_simplices(int dim, int n) {
  MeshSource source;
  source.file = std::filesystem::temp_directory_path() / text("fissura-shaken-", getpid(), ".msh");
  write_simplices(source.file, dim, n);
  CoarseMesh coarse = load_coarse_mesh(source);
  std::filesystem::remove(source.file);
  return coarse;
}

inline bool in_oblique_band(const Point& p) {
  return std::abs(p[0] + 0.4 * p[1] + 0.3 * p[2] - 0.7) < 0.15;
}

inline Expression formula(const std::string& text) { return {text, "test"}; }

/// The problem of a case with these lines, for its laws and loads.
inline Problem problem_with(const std::vector<std::string>& assignments) {
  std::vector<std::string> lines = {"Mesh/File=none",
                                    "Loading/Steps=1 to 1",
                                    "Material/Young modulus=1",
                                    "Material/Poisson ratio=0",
                                    "Material/Critical energy release rate=1",
                                    "Material/Length scale=0.1",
                                    "Model/Energy split=none",
                                    "Mesh/Adaptive cells per length scale=0"};
  lines.insert(lines.end(), assignments.begin(), assignments.end());
  ParameterFile parameters(
      parameter_table(), "test", [](const Path&, const std::string&) { return ""; }, lines);
  const Choices choices(parameters);
  return make_problem(parameters, 2);
}

inline Location whole_boundary() { return {"all", formula("1"), "test"}; }

}  // namespace fissura
