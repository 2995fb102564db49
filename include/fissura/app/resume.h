// Decides whether a case may go on from a checkpoint, and with which scheme.
#pragma once

#include "fissura/output/checkpoint.h"
#include "fissura/parameters/parameter_file.h"

namespace fissura {

/// What a checkpoint's fields depend on: the mesh, and each parameter of the model that is not at
/// its default. Leaving defaults out lets later releases add keys.
std::map<std::string, std::string> case_definition(const ParameterFile& parameters,
                                                   const CoarseMesh& mesh);

/// A run goes on with the mesh that it has. One that began in format 1 refines on its chords.
void keep_mesh(const Checkpoint& checkpoint, MeshSource& source);

/// Throws an InputError that names the change if the case cannot continue the checkpoint.
void check_continues(const Checkpoint& checkpoint,
                     const std::map<std::string, std::string>& definition,
                     const std::vector<LoadStage>& stages, const std::string& counted);

}  // namespace fissura
