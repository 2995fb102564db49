// Libraries crash on some files. In a process of their own, that only makes the file bad input.
#pragma once

#include <functional>

namespace fissura {

/// Runs the work in a copy of this process that has no terminal. Returns waitpid's status, which
/// is success if the work returns.
int run_in_child(const std::function<void()>& work);

}  // namespace fissura
