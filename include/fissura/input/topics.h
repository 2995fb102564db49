// The topics of a case. Each has one source, which declares its keys and reads them.
#pragma once

#include "fissura/input/case.h"

namespace fissura {

Keys mesh_keys();
void read_mesh(const ParameterFile& parameters, Problem& problem);

/// The laws, and the numbers of each material.
Keys material_keys();
void read_materials(const ParameterFile& parameters, int dim, Problem& problem);

/// How the phase field is discretized and kept from healing, and where it is prescribed.
Keys phase_field_keys();
void read_phase_field(const ParameterFile& parameters, Problem& problem);

Keys interface_keys();
/// After the initial cracks.
void read_interfaces(const ParameterFile& parameters, Problem& problem);

Keys inertia_keys();
void read_inertia(const ParameterFile& parameters, Problem& problem);

/// Supports, loads and load steps.
Keys loading_keys();
void read_loading(const ParameterFile& parameters, Problem& problem);

}  // namespace fissura
