#include "fissura/mesh_files/child_process.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>

#include "fissura/base/error.h"
#include "fissura/base/text.h"

namespace fissura {
namespace {

/// Leaves the terminal, the signals and the ending of the process to the parent.
void detach() {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (const int signal : {SIGSEGV, SIGABRT, SIGBUS, SIGFPE, SIGILL}) std::signal(signal, SIG_DFL);
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  const int nothing = open("/dev/null", O_RDWR);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) dup2(nothing, stream);
  std::atexit([] { _exit(EXIT_FAILURE); });
}

}  // namespace

int run_in_child(const std::function<void()>& work) {
  const pid_t child = fork();
  if (child < 0) throw Error(text("cannot start a process for the mesh: ", std::strerror(errno)));
  if (child == 0) try {
      detach();
      work();
      _exit(EXIT_SUCCESS);
    } catch (...) {
      _exit(EXIT_FAILURE);
    }
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

}  // namespace fissura
