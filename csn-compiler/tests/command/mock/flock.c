// Preloaded, this gives a local disk the locks of another file system, which MOCK_LOCKS names.

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <unistd.h>

int flock(int file, int operation) {
  const char *locks = getenv("MOCK_LOCKS");
  int mode = fcntl(file, F_GETFL) & O_ACCMODE;
  if (locks == NULL || strcmp(locks, "nfs") != 0) {
    // NFS with no lock daemon, and Lustre mounted with no `flock`.
    errno = locks != NULL && strcmp(locks, "lustre") == 0 ? ENOSYS : ENOLCK;
    return -1;
  }
  // As flock(2) says, NFS takes these as locks of fcntl, which must suit how the file was opened.
  if (((operation & LOCK_SH) && mode == O_WRONLY) || ((operation & LOCK_EX) && mode == O_RDONLY)) {
    errno = EBADF;
    return -1;
  }
  return (int)syscall(SYS_flock, file, operation);
}
