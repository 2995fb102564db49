// The cell loops for a SolidLaw, whose pressure is a mean (see MeanPressure). They serve metals,
// large strains, and simplices of a material that keeps its volume.
//
// The case's energy split only says what share of the elastic energy drives a crack. If it would
// keep any stiffness, a broken cell keeps its bulk modulus against shrinking.
#pragma once

#include "fissura/mechanics/elastic_model.h"

namespace fissura {

/// The state of a material that may yield. The elastic strain stands for the plastic one, since it
/// is the stress that has to survive a new mesh.
inline const StoredField elastic_strain_field = {"elastic_strain", Place::point, 6};
inline const StoredField plastic_strain_field = {"plastic_strain", Place::point, 1, true};
/// The part of the driving energy that comes from plastic work.
inline const StoredField ductile_work_field = {"ductile_work", Place::point, 1};
/// See PointState::Volume.
inline const StoredField volume_field = {"volume_state", Place::point, 3};

/// Collective. Whether the mesh needs stars for these materials.
bool needs_stars(const ElasticModel& model, const Mesh& mesh, const CellMaterials& materials);

/// They keep the references to `mesh` and `materials`.
std::unique_ptr<CellKernels> make_mixed_kernels(const ElasticModel& model,
                                                const CompiledSplit& split, const Mesh& mesh,
                                                const CellMaterials& materials,
                                                const SparseMatrix& matrix);

}  // namespace fissura
