#pragma once

#include "fissura/app/parameter_file.h"
#include "fissura/mesh_files/mesh_source.h"
#include "fissura/phase_field/initial_cracks.h"
#include "fissura/solver/load_schedule.h"

/// The values that have a syntax of their own. Each throws an InputError at the entry's place.
namespace fissura {

std::vector<LoadStage> parse_stages(const Entry& entry);
std::map<std::string, double> parse_constants(const Entry& entry);
void parse_box(const Entry& box, const Entry& cells, MeshSource& source);
/// The segments, discs and polygons of an `Initial cracks` section.
std::vector<Crack> parse_cracks(const Section& section);

}  // namespace fissura
