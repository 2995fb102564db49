// Which Fissura this is. CMake writes the source that defines these.
#pragma once

namespace fissura {

const char* version();
/// The git revision that was built, or "" for a source archive.
const char* revision();

}  // namespace fissura
