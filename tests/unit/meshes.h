#pragma once

#include <string>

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
