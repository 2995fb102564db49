// A Gmsh script may run commands, and write, rename or delete any file. No reading of its text can
// rule that out, since it may compute names and include further scripts. So the kernel does, by a
// filter of system calls.
#pragma once

namespace fissura {

/// From now on this process can only read files and compute. If it tries to start a program or to
/// open a socket, it is killed by SIGSYS. Any file that it opens for writing is descriptor 0
/// instead, whatever that is at the time. Returns false if the kernel has no such filters.
bool confine_process();

}  // namespace fissura
