// The cell loops for any PointLaw, as a textbook has them (Hughes, 1987). With B for the strains
// that a unit of each nodal displacement causes, a cell's forces are the sum of weight B' stress
// over its points, and its stiffness that of weight B' C B.
//
// The law is always that of a solid. In axisymmetry the strain along z is u_x / x. In plane stress
// the law finds it, from the condition that no stress acts along z.
#pragma once

#include "fissura/mechanics/elastic_model.h"

namespace fissura {

/// The mixed kernels where they are needed, the fast ones of the split where it has any, and else
/// the plain ones. All keep the references to the mesh and the materials.
std::unique_ptr<CellKernels> make_kernels(const ElasticModel& model, const CompiledSplit& split,
                                          const Mesh& mesh, const CellMaterials& materials,
                                          const SparseMatrix& matrix);

}  // namespace fissura
