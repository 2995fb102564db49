// One run of the program: it reads the case, solves its steps, and keeps the results folder up to
// date. Start reading here.
#pragma once

#include "fissura/app/command_line.h"
#include "fissura/base/error.h"

namespace fissura {

/// Collective. Checks or runs a case from start to end.
ExitStatus run(const CommandLine& command);

}  // namespace fissura
