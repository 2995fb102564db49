#include "fissura/mesh_files/confinement.h"

#ifdef FISSURA_WITH_GMSH
#include <fcntl.h>
#include <sched.h>
#include <seccomp.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <vector>

#include "fissura/base/text.h"

namespace fissura {

bool confine_process() {
  scmp_filter_ctx filter = seccomp_init(SCMP_ACT_ERRNO(EPERM));
  bool is_whole = filter != nullptr;
  const auto add = [&](std::uint32_t action, const char* call,
                       const std::vector<scmp_arg_cmp>& conditions = {}) {
    // A call that the library does not know stays refused.
    if (const int number = seccomp_syscall_resolve_name(call); number != __NR_SCMP_ERROR)
      is_whole &=
          seccomp_rule_add_array(filter, action, number, conditions.size(), conditions.data()) == 0;
  };
  for (const std::string& call :
       split("read readv pread64 write writev lseek dup2 dup3 fcntl stat lstat fstat newfstatat "
             "statx access faccessat faccessat2 readlink readlinkat getdents64 getcwd brk mmap "
             "munmap mremap mprotect madvise futex rseq set_robust_list sched_yield "
             "sched_getaffinity rt_sigaction rt_sigprocmask rt_sigreturn clock_gettime "
             "gettimeofday time times nanosleep clock_nanosleep getrusage prlimit64 sysinfo uname "
             "getpid gettid getuid geteuid getrandom exit exit_group",
             ' '))
    add(SCMP_ACT_ALLOW, call.c_str());
  for (const char* call : {"fork", "vfork", "execve", "execveat", "pipe", "pipe2", "socket"})
    add(SCMP_ACT_KILL_PROCESS, call);
  add(SCMP_ACT_ALLOW, "clone", {{0, SCMP_CMP_MASKED_EQ, CLONE_THREAD, CLONE_THREAD}});
  add(SCMP_ACT_KILL_PROCESS, "clone", {{0, SCMP_CMP_MASKED_EQ, CLONE_THREAD, 0}});
  add(SCMP_ACT_ERRNO(ENOSYS), "clone3");  // whose flags a filter cannot see
  add(SCMP_ACT_ALLOW, "tgkill", {{0, SCMP_CMP_EQ, static_cast<scmp_datum_t>(getpid()), 0}});

  // The call is not made, and returns 0.
  constexpr std::uint32_t pretend = SCMP_ACT_ERRNO(0);
  for (const auto& [call, flags] : {std::pair{"open", 1U}, {"openat", 2U}}) {
    add(SCMP_ACT_ALLOW, call, {{flags, SCMP_CMP_MASKED_EQ, O_ACCMODE | O_CREAT | O_TRUNC, 0}});
    for (const scmp_datum_t mode : {O_WRONLY, O_RDWR})
      add(pretend, call, {{flags, SCMP_CMP_MASKED_EQ, O_ACCMODE, mode}});
  }
  add(SCMP_ACT_ALLOW, "close", {{0, SCMP_CMP_NE, 0, 0}});
  add(pretend, "close", {{0, SCMP_CMP_EQ, 0, 0}});

  is_whole = is_whole && seccomp_load(filter) == 0;
  seccomp_release(filter);
  return is_whole;
}

}  // namespace fissura
#endif
