/* Preloaded, it fails close() for files whose name holds $OVER_QUOTA, as NFS does over quota. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

int close(int descriptor) {
  char link[64];
  char name[4096] = "";
  snprintf(link, sizeof(link), "/proc/self/fd/%d", descriptor);
  const char* part = getenv("OVER_QUOTA");
  const int fails = part != NULL && readlink(link, name, sizeof(name) - 1) > 0 &&
                    strstr(name, part) != NULL &&
                    (fcntl(descriptor, F_GETFL) & O_ACCMODE) == O_WRONLY;
  const int result = (int)syscall(SYS_close, descriptor);
  if (fails) errno = EDQUOT;
  return fails ? -1 : result;
}
