// Decides whether a case may go on from a checkpoint.
#pragma once

#include "fissura/parameters/parameter_file.h"
#include "fissura/restart/checkpoint.h"

namespace fissura {

using Definition = std::map<std::string, std::string>;
/// Its entry for the fingerprint of the mesh.
inline const std::string mesh_key = "the mesh";

/// What a checkpoint's fields and columns depend on: the mesh, and each parameter of the model or
/// of a probe that is not at its default. Leaving defaults out lets later releases add keys.
Definition case_definition(const ParameterFile& parameters, const CoarseMesh& mesh);

/// Collective. Gives the case's names the letter case that the run began with, and the checkpoint
/// the places of its probes if it lacks them.
void match_names(Checkpoint& checkpoint, ParameterFile& parameters);

/// Throws an InputError that names the change if the case cannot continue the checkpoint.
void check_continues(const Checkpoint& checkpoint, const Definition& definition,
                     const std::vector<LoadLeg>& legs, const std::string& counted);

}  // namespace fissura
